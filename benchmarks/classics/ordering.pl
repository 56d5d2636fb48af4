% A binary tree and sorting, in the standard order of terms.
insert(nil, X, t(nil, X, nil)).
insert(t(L, Y, R), X, T) :- compare(Order, X, Y), insert(Order, L, Y, R, X, T).
insert(=, L, Y, R, _, t(L, Y, R)).
insert(<, L, Y, R, X, t(M, Y, R)) :- insert(L, X, M).
insert(>, L, Y, R, X, t(L, Y, M)) :- insert(R, X, M).
grow([], T, T).
grow([X|Xs], T, U) :- insert(T, X, V), grow(Xs, V, U).
items(nil, L, L).
items(t(A, X, B), L, R) :- items(A, L, [X|M]), items(B, M, R).
top(N) :- findall(k(K, v), (between(1, 200, I), K is I * 7919 mod 151), Keys), grow(Keys, nil, T),
    items(T, Items, []), sort(Keys, Sorted), Items == Sorted, length(Items, N).
