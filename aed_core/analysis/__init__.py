"""What can be learnt from plans: curves, who is left out, alternatives and comparisons."""
