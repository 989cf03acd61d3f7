"""The PX4 bridge node."""
