"""Random missions with random events, judged on the simulator's true state."""
