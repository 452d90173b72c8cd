"""Every option's name, default, check and help. Nothing here loads a numerical library."""
