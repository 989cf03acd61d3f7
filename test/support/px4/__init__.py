"""A stand-in for PX4, written with pymavlink. It shares no protocol code with the bridge."""
