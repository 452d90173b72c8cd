"""The matrix of a large model, as near blocks in full and far interactions of low rank."""
