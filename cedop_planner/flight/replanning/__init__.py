"""When to plan again, from where, and what to do when nothing fits."""
