"""Where studies come from and where they are kept."""
