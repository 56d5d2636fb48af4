% A rover on a map. To learn about a site it drives there, uses an instrument that suits the soil, and sends
% the result once the orbiter has risen.

goal(known(delta)).
deadline(24).
parameter(firm, 0.7).       % the chance that sand carries the wheels

% track(From, To, Hours, Ground)
track(lander, dunes, 3, sand).      track(dunes, delta, 2, sand).
track(lander, ridge, 5, rock).      track(ridge, delta, 3, rock).
track(dunes, ridge, 1, rock).       track(ridge, crater, 4, rock).
joins(A, B, Hours, Ground) :- track(A, B, Hours, Ground) ; track(B, A, Hours, Ground).

soil(delta, clay).      soil(crater, basalt).

% instrument(Name, Soil, Hours, Energy, Reliability)
instrument(drill, _, pert(4, 5, 9), 12, 0.98).
instrument(scoop, clay, 2, 3, 0.8).

% Getting about
after(at(lander), []).
after(at(B), drive(A, B)) :- joins(A, B, _, _), B \== lander.
after(drive(A, _), at(A)).

outcome(drive(A, B), Hours, 1, 2 * Hours) :- joins(A, B, Hours, rock).
outcome(drive(A, B), Hours, firm, Hours) :- joins(A, B, Hours, sand).
outcome(drive(A, B), 3 * Hours, 1 - firm, 2 * Hours) :- joins(A, B, Hours, sand).
tag(drive(A, B), Ground) :- joins(A, B, _, Ground).

% Doing science
after(known(Site), send(Site)).
after(send(Site), sample(Site, Tool)) :- soil(Site, Soil), instrument(Tool, Soil, _, _, _).
after(sample(Site, _), at(Site)).

duration(sample(_, Tool), Hours) :- instrument(Tool, _, Hours, _, _).
duration(send(_), 1).
cost(sample(_, Tool), Energy) :- instrument(Tool, _, _, Energy, _).
reliability(sample(_, Tool), Chance) :- instrument(Tool, _, _, _, Chance).
earliest(send(_), 12).
