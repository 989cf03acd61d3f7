"""What every solver stands on: the price of a leg, what it collects, and tours of legs."""
