% Tabled Fibonacci numbers, and shortest paths on a graph with cycles.
:- table fib/2, path(_, _, min).
fib(0, 1) :- !.
fib(1, 1) :- !.
fib(N, F) :- A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.
edge(A, B, W) :- member(K, [1, 7, 11]), B is (A * 3 + K) mod 30, W is 1 + (A + K) mod 5.
path(A, B, W) :- edge(A, B, W).
path(A, C, W) :- edge(A, B, U), path(B, C, V), W is U + V.
top(N) :- abolish_all_tables, fib(1000, F), aggregate_all(sum(W), path(0, _, W), Sum), N is F mod 1000 + Sum.
