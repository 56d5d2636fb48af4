"""Relations bound by name into a program, and the queries that it answers."""
