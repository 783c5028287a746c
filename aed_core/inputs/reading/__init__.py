"""What every part's reader shares: the check, choosing columns and rows, and locating each row."""
