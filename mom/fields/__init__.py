"""What is computed from a current on segments."""
