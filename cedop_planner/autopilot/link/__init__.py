"""Talking to PX4: the connection, what it reports, and mission transfers."""
