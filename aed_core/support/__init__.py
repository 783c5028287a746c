"""Plumbing that knows nothing of AEDs: worker processes, the cache, paths and wording."""
