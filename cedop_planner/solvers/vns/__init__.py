"""The variable neighbourhood search that the paper compares with."""
