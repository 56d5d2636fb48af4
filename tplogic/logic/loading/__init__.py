"""Reading rule files, running their directives, and laying them over the shipped rules."""
