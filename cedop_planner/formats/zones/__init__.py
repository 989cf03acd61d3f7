"""Files of keep-out zones and fences."""
