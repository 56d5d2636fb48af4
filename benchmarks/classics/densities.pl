% A join over facts: pairs of regions of nearly equal density.
:- dynamic people/2, area/2.
:- forall(between(1, 25, R), ( P is 100 + R * 7919 mod 997, A is 20 + R * 104729 mod 311,
    atom_concat(r, R, Name), assertz(people(Name, P)), assertz(area(Name, A)) )).
density(R, D) :- people(R, P), area(R, A), D is P * 100 // A.
alike(R, S) :- density(R, D), density(S, E), D > E, 20 * D < 21 * E.
top(N) :- findall(R-S, alike(R, S), Pairs), length(Pairs, N).
