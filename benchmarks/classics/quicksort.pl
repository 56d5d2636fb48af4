% Quicksort of 50 numbers, with difference lists.
qsort([], R, R).
qsort([X|L], R, R0) :- split(L, X, L1, L2), qsort(L2, R1, R0), qsort(L1, R, [X|R1]).
split([], _, [], []).
split([X|L], Y, [X|L1], L2) :- X =< Y, !, split(L, Y, L1, L2).
split([X|L], Y, L1, [X|L2]) :- split(L, Y, L1, L2).
top(Second) :- qsort([37,74,10,47,84,20,57,94,30,67,3,40,77,13,50,87,23,60,97,33,70,6,43,80,16,53,90,26,63,100,
    36,73,9,46,83,19,56,93,29,66,2,39,76,12,49,86,22,59,96,32], [_, Second|_], []).
