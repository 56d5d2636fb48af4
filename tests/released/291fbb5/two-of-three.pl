:- override(way/2).

% A task tagged two_of_three needs any two branches of its OR gate.
way(Task, Before) :-
    tag(Task, two_of_three), !,
    after(Task, any(Branches)),
    append(_, [One|Later], Branches),
    member(Other, Later),
    gate_opens(all([One, Other]), Before).
way(Task, Before) :-
    original(way(Task, Before)).
