"""Another solver: the cards that it is given, running it, and reading what it prints."""
