"""From a model and its rules to answers. `Planner` is the way in."""
