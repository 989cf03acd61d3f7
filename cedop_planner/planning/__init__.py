"""From settings, a field and zones to a Problem, and to a plan that fits its budget."""
