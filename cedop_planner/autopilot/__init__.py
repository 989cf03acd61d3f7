"""The MAVSDK link to PX4, and the bridge that flies plans over it."""
