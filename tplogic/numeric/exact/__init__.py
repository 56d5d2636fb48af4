"""Exact distributions of longest paths, and exact searches over runs."""
