"""Policies, which decide while the work runs."""
