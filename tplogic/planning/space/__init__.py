"""The plans that the rules derive, as a graph to list, count and search."""
