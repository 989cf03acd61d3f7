"""The bridge's state machine: when to upload, to arm and to change mode."""
