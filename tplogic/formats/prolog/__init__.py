"""A Prolog program as a model: its tasks are found from its goals, and its facts become a model's data."""
