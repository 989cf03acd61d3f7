"""Plans written out, and the plan file read back."""
