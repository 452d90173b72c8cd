"""The range of results over the builds that a builder's tolerances allow."""
