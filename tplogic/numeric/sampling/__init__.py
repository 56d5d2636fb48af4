"""Seeded simulation, for what is too costly to be exact."""
