"""Several flights, planned together."""
