"""An antenna as a file describes it, whatever the format, and the checks of that description."""
