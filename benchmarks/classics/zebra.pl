% Who owns the zebra? Unification of large terms.
in(X, [X|_]).
in(X, [_|T]) :- in(X, T).
right(A, B, [B, A|_]).
right(A, B, [_|T]) :- right(A, B, T).
next(A, B, [A, B|_]).
next(A, B, [B, A|_]).
next(A, B, [_|T]) :- next(A, B, T).
top(N) :-
    Hs = [h(_,_,_,_,_), h(_,_,_,_,_), h(_,_,_,_,_), h(_,_,_,_,_), h(_,_,_,_,_)],
    in(h(red,english,_,_,_), Hs), in(h(_,spanish,dog,_,_), Hs), in(h(green,_,_,coffee,_), Hs),
    in(h(_,ukrainian,_,tea,_), Hs), right(h(green,_,_,_,_), h(ivory,_,_,_,_), Hs),
    in(h(_,_,snails,_,chess), Hs), in(h(yellow,_,_,_,golf), Hs),
    Hs = [_, _, h(_,_,_,milk,_), _, _], Hs = [h(_,norwegian,_,_,_)|_],
    next(h(_,_,_,_,tennis), h(_,_,fox,_,_), Hs), next(h(_,_,_,_,golf), h(_,_,horse,_,_), Hs),
    in(h(_,_,_,juice,bridge), Hs), in(h(_,japanese,_,_,go), Hs),
    next(h(_,norwegian,_,_,_), h(blue,_,_,_,_), Hs), in(h(_,Owner,zebra,_,_), Hs), atom_length(Owner, N).
