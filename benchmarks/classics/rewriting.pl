% Rewriting terms with functor/3 and arg/3, as a theorem prover does.
rewrite(Old, Old) :- atomic(Old), !.
rewrite(Old, New) :- functor(Old, F, N), functor(Mid, F, N), arguments(N, Old, Mid),
    ( equal(Mid, Next), rewrite(Next, New) ; New = Mid ), !.
arguments(0, _, _) :- !.
arguments(N, Old, Mid) :- arg(N, Old, A), arg(N, Mid, B), rewrite(A, B), M is N - 1, arguments(M, Old, Mid).
equal(and(P, Q), if(P, if(Q, t, f), f)).
equal(or(P, Q), if(P, t, if(Q, t, f))).
equal(not(P), if(P, f, t)).
equal(implies(P, Q), if(P, if(Q, t, f), t)).
equal(if(if(A, B, C), D, E), if(A, if(B, D, E), if(C, D, E))).
size(T, 1) :- atomic(T), !.
size(T, N) :- T =.. [_|Parts], sizes(Parts, 1, N).
sizes([], N, N).
sizes([P|Ps], A, N) :- size(P, S), B is A + S, sizes(Ps, B, N).
top(N) :- rewrite(implies(and(implies(a, b), and(implies(b, c), or(c, not(d)))), implies(a, d)), T), size(T, N).
