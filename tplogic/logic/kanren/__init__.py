"""Goals and relations written in Python, and their border with stock miniKanren."""
