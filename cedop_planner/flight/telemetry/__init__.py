"""What the aircraft reports, and what can be believed of it."""
