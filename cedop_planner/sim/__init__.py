"""A flight model for demos and tests, and missions flown on it."""
