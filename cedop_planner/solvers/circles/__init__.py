"""Annealing over turning circles: the path is a belt round them, and collects what it crosses."""
