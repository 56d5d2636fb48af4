"""What runs goals: the machine, the compiler of clauses, indexing and tabling."""
