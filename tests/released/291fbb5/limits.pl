task_amount(wear, Task, 2) :- tag(Task, rough).
amount_limit(wear, 1).
