"""The search for a tour through all the required sensors."""
