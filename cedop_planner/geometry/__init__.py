"""Exact paths, Dubins curves, airspace and map projection."""
