"""What a solve keeps of an earlier path, before it searches."""
