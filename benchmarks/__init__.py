"""Benchmarks. Each module with a `measure()` yields rows of one table; `python -m benchmarks` prints it."""
