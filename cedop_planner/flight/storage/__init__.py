"""The state file, from which a killed planner resumes."""
