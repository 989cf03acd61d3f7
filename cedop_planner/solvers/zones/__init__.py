"""The zones as the searches see them, prepared once and kept from one solve to the next."""
