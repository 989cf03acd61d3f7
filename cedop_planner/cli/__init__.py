"""The cedop command."""
