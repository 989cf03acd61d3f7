"""Search over routes whose visits each take one of a few sampled states."""
