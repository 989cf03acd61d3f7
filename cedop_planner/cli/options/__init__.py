"""The options that commands share. Each is parsed once, into typed values."""
