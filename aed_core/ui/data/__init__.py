"""The Data page: making a study from files, and looking after the stored ones."""
