"""Measurements behind docs/benchmarks.md. `python -m benchmarks` runs them all."""
