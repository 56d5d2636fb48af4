"""Plans within the capacities: the search for hand-overs, and for the plan that is best with them."""
