"""Another solver: what it is asked, running it, and reading what it answers."""
