"""Who can get to an AED: the chance of retrieval by distance, and opening hours."""
