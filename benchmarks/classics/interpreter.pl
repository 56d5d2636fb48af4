% A meta-interpreter, running a sort.
solve(true) :- !.
solve((A, B)) :- !, solve(A), solve(B).
solve(A =< B) :- !, A =< B.
solve(A > B) :- !, A > B.
solve(Goal) :- rule(Goal, Body), solve(Body).
rule(isort([], []), true).
rule(isort([H|T], S), (isort(T, R), insert(H, R, S))).
rule(insert(X, [], [X]), true).
rule(insert(X, [Y|T], [X, Y|T]), X =< Y).
rule(insert(X, [Y|T], [Y|R]), (X > Y, insert(X, T, R))).
top(Least) :- solve(isort([37,74,10,47,84,20,57,94,30,67,3,40,77,13,50,87,23,60,97,33], [Least|_])).
