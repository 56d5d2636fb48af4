% A task tagged rough is too hard on the wheels.
banned(Task) :- tag(Task, rough).
