"""Branch and bound over the plans: the bounds, the top k and the Pareto front."""
