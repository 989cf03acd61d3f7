"""Time in range, on top of the searches that only touch discs."""
