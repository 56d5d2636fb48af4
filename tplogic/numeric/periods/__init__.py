"""Networks in which a task's outcomes or window depend on when it is ready (§5.2)."""
