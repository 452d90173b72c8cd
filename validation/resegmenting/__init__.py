"""Find the segments on which a NEC engine gets a user's antenna right."""
