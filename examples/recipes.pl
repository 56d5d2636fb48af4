% Things are bought or made, and some can be made from each other: stock from a roast, and a roast with stock.
% What two dishes need is got only once. Nobody sells truffles, so the recipe with them is a dead end.

goal(have(soup)).
goal(have(risotto)).
deadline(150).

% recipe(Dish, Ingredients, Minutes)
recipe(soup, [stock, leeks], 30).
recipe(risotto, [rice, stock], 25).
recipe(risotto, [rice, truffles], 20).
recipe(stock, [roast], 60).
recipe(stock, [leeks, carrots], 90).
recipe(roast, [chicken], 75).
recipe(roast, [chicken, stock], 50).

price(rice, 2).     price(leeks, 3).    price(carrots, 1).
price(chicken, 9).  price(stock, 14).

after(have(Thing), buy(Thing)) :- price(Thing, _).
after(have(Dish), cook(Dish, Parts)) :- recipe(Dish, Parts, _).
after(buy(_), []).
after(cook(_, Parts), Needs) :- findall(have(Part), member(Part, Parts), Needs).

duration(buy(_), 10).
duration(cook(Dish, Parts), Minutes) :- recipe(Dish, Parts, Minutes).
cost(buy(Thing), Price) :- price(Thing, Price).
