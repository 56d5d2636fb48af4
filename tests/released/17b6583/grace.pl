:- override(due/2).

% Every window, and the deadline, may be overrun by a tenth.
due(Task, Time) :- task(Task), ( latest(Task, Bound) ; deadline(Bound) ), Time is Bound * 1.1.
