goal(at(clinic)).
deadline(12).
parameter(clear, 0.8).

road(depot, mill, 3).   road(mill, clinic, 4).   road(depot, ford, 2).
road(ford, mill, 2).    road(ford, clinic, 8).
link(A, B, Time) :- road(A, B, Time) ; road(B, A, Time).

after(at(depot), []).
after(at(B), drive(A, B)) :- link(A, B, _), B \== depot.
after(drive(A, _), at(A)).
outcome(drive(A, B), Time, clear, Time) :- link(A, B, Time).
outcome(drive(A, B), 2 * Time, 1 - clear, Time) :- link(A, B, Time).
