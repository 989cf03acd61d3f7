"""Search over a few continuous anchors, rewarded for every disc that their path crosses."""
