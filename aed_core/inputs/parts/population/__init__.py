"""Census tables: from their many layouts to residents by zone, group and age."""
