"""Finding where an address is, offline, and finding words for a place that has none."""
