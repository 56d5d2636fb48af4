"""What drives a plan's risk, exactly or from one sample."""
