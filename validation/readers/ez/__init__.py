"""Read the binary `.ez` files that EZNEC saves."""
