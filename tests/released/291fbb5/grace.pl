:- override(due/2).

% Every window, and the deadline, may be overrun by a tenth.
due(Task, Time) :- original(due(Task, Stated)), Time is Stated * 1.1.
