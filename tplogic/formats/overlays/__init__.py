"""Tables that are laid over a model: a register of risks, or three-point estimates."""
