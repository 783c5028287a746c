"""Streets: the lines that one can walk along, and how they join."""
