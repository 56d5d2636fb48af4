% SEND + MORE = MONEY, column by column.
digit(0). digit(1). digit(2). digit(3). digit(4). digit(5). digit(6). digit(7). digit(8). digit(9).
column(In, A, B, Sum, Out) :- X is In + A + B, ( X < 10 -> Sum = X, Out = 0 ; Sum is X mod 10, Out is X // 10 ).
top(Money) :-
    digit(D), digit(E), D =\= E, column(0, D, E, Y, C1), Y =\= D, Y =\= E,
    digit(N), N =\= Y, N =\= E, N =\= D, digit(R), R =\= N, R =\= Y, R =\= E, R =\= D, column(C1, N, R, E, C2),
    digit(O), O =\= R, O =\= N, O =\= Y, O =\= E, O =\= D, column(C2, E, O, N, C3),
    digit(S), S > 0, S =\= O, S =\= R, S =\= N, S =\= Y, S =\= E, S =\= D,
    digit(M), M > 0, M =\= S, M =\= O, M =\= R, M =\= N, M =\= Y, M =\= E, M =\= D, column(C3, S, M, O, M),
    Money is M * 10000 + O * 1000 + N * 100 + E * 10 + Y.
