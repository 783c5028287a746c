"""Putting the parts together into a study, checking how they fit, and saving it."""
