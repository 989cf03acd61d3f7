"""Elevation files, and the ground as a plan file keeps it."""
