% Textbook programs, which tests/test_prolog.py runs here and in SWI-Prolog.
:- table path/2, fib/2, even/1, odd/1, same_generation/2.
:- dynamic nothing/1.

edge(a, b). edge(b, c). edge(c, a). edge(c, d). edge(e, 'Far Away').
path(X, Y) :- path(X, Z), path(Z, Y).
path(X, Y) :- edge(X, Y).

fib(0, 1). fib(1, 1).
fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y.

even(0).
even(N) :- odd(M), M < 9, N is M + 1.
odd(N) :- even(M), N is M + 1.

parent(tom, bob). parent(tom, liz). parent(bob, ann). parent(bob, pat). parent(liz, joe). parent(pat, jim).
same_generation(X, X).
same_generation(X, Y) :- parent(P, X), same_generation(P, Q), parent(Q, Y).

age(peter, 7). age(ann, 11). age(pat, 8). age(tom, 5). age(mike, 11).

/* Cuts in every place
   where they may stand. */
cut_in_then(X) :- member(X, [1, 2, 3]), ( X > 1 -> ! ; true ).
cut_in_then(9).
cut_in_else(X) :- member(X, [1, 2, 3]), ( member(X, [1]) -> true ; ! ).
cut_in_else(9).
cut_in_branch(X) :- ( member(X, [1, 2]), ! ; X = 3 ).
cut_in_branch(4).
cut_in_condition(X) :- ( member(X, [1, 2, 3]), !, X > 1 -> true ; X = none ).
cut_in_condition(9).
cut_in_call(X) :- call((member(X, [1, 2]), !)).
cut_in_call(3).
cut_in_negation(X) :- member(X, [1, 2]), \+ ( member(Y, [1, 2]), !, Y = X ).
variable_goal(G, X) :- member(X, [1, 2]), G.
committed(a) :- !.
committed(b).

undone(X, Y) :- ( X = f(Y), Y = 1, 1 > 2 -> true ; true ).
nested(X, Z) :- ( X < 5 -> ( X < 2 -> member(Y, [a, b]) ; Y = c ), W = Y ; X < 8 -> W = d ; age(W, X) ), Z = W - X.
only_if(X) :- ( X > 1 -> true ).
twice(X, X, f(X, g(X, Y), Y)).

quicksort([], []).
quicksort([P|Xs], Sorted) :-
    partition(>(P), Xs, Low, High), quicksort(Low, A), quicksort(High, B), append(A, [P|B], Sorted).

slope(X, X, 1) :- !.
slope(C, _, 0) :- atomic(C).
slope(U + V, X, A + B) :- slope(U, X, A), slope(V, X, B).
slope(U * V, X, A * V + U * B) :- slope(U, X, A), slope(V, X, B).

hanoi(0, _, _, _, []) :- !.
hanoi(N, A, B, C, Moves) :- M is N - 1, hanoi(M, A, C, B, X), hanoi(M, C, B, A, Y), append(X, [A -> B|Y], Moves).

colour(red). colour(green). colour(blue).
map(A, B, C, D) :- dif(A, B), dif(A, C), dif(B, C), dif(C, D), maplist(colour, [A, B, C, D]).

by_length(Order, A, B) :- length(A, X), length(B, Y), compare(Order, X, Y).
add(X, Y, Z) :- Z is X + Y.

:- use_module(library(lists)).
:- use_module(library(dcg/basics)).
:- op(700, xfx, before), op(200, fy, about), op(100, yf, days), op(650, xfy, [and, or]).

dig before pour.
takes(cure, about 7 days).
slot(dig:2-5).

greeting --> [hello], name_of(_), ( "!" | [] ).
name_of(N) --> [N], { atom(N) }.
sum(S) --> integer(A), blanks, ( "+", !, blanks, sum(B), { S is A + B } ; { S = A } ).
peek(X), [X] --> [X].
letters(0) --> \+ [a].
letters(N) --> [a], call(letters, M), { N is M + 1 }.

:- dynamic item/1, loaded/1.
:- forall(member(N, [1, 2]), assertz(loaded(N))).
loaded(3).
:- initialization(asserta(loaded(0))).
:- nb_setval(limit, 9).
:- if(current_predicate(nowhere/0)).
branch(first).
:- elif(true).
branch(second).
:- else.
branch(third).
:- endif.

fault(Goal, Formal) :- catch((Goal, Formal = none), error(Formal, _), true).
printed(Goal, Text) :- with_output_to(codes(Codes), Goal), atom_codes(Text, Codes).
items(Items) :- findall(Item, item(Item), Items).
soft(List, X) :- ( List == none -> X = no ; member(X, List) *-> true ; X = empty ).
solve(true) :- !.
solve((A, B)) :- !, solve(A), solve(B).
solve(Goal) :- predicate_property(Goal, built_in), !, call(Goal).
solve(Goal) :- clause(Goal, Body), solve(Body).
double(0, 0).
double(N, D) :- N > 0, M is N - 1, double(M, E), D is E + 2.
sign_of(0, S) => S = zero.
sign_of(N, S), number(N), N > 0 => S = plus.

road(a, b, 4). road(a, c, 1). road(c, b, 1). road(b, a, 2). road(b, d, 5).
:- table distance(_, _, min), finish(_, max), route(_, _, lattice(shorter/3)), counted/1, closed/1, open_to/1.
distance(A, B, D) :- road(A, B, D).
distance(A, B, D) :- distance(A, C, E), road(C, B, F), D is E + F.
finish(a, 0).
finish(B, D) :- road(A, B, F), B \== a, finish(A, E), D is E + F.
route(A, B, [A, B]) :- road(A, B, _).
route(A, B, Path) :- route(A, C, Front), road(C, B, _), append(Front, [B], Path).
shorter(One, Other, Best) :- length(One, A), length(Other, B), ( A < B -> Best = One ; Best = Other ).
counted(N) :- aggregate_all(count, item(_), N).
closed(b).
open_to(X) :- member(X, [a, b, c]), tnot(closed(X)).
