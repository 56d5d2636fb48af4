"""Reasons: why this plan, or why none."""
