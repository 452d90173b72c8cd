"""Read the `.maa` files of MMANA and MMANA-GAL."""
