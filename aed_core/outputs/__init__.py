"""What leaves the product: sentences, tables, exports and the briefing."""
