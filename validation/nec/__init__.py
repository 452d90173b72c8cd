"""NEC decks and NEC output: reading, checking and writing them."""
