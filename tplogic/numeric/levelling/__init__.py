"""Hand-overs: added arcs that keep a network within the capacities of its resources."""
