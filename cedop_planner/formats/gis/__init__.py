"""Map features and coordinates, which fields and zones share."""
