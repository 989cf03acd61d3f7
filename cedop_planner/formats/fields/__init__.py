"""Files of sensors."""
