"""Planning under time and uncertainty, by relational rules."""
