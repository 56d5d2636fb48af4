% Every way to place eight queens.
pick([X|Xs], Xs, X).
pick([Y|Ys], [Y|Zs], X) :- pick(Ys, Zs, X).
unattacked([], _, _) :- !.
unattacked([Y|Ys], X, N) :- X =\= Y + N, X =\= Y - N, M is N + 1, unattacked(Ys, X, M).
place([], Queens, Queens).
place(Free, Placed, Queens) :- pick(Free, Rest, Q), unattacked(Placed, Q, 1), place(Rest, [Q|Placed], Queens).
top(N) :- findall(Queens, place([1,2,3,4,5,6,7,8], [], Queens), All), length(All, N).
