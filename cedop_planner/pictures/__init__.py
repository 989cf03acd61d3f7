"""A plan for people: its figures in words, the picture and the report."""
