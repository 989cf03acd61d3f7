"""PX4 missions, their pre-flight check, and the link that flies them."""
