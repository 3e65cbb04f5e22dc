"""Benchmarks of lifoq against other ways to get the same numbers."""
