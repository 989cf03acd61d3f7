"""Heights for a path, and the search for a path whose heights fit."""
