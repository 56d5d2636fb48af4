% Building a long sum, and evaluating it.
sum(0, 1) :- !.
sum(N, E + N) :- M is N - 1, sum(M, E).
top(V) :- sum(1000, E), forall(between(1, 20, _), _ is E), V is E.
