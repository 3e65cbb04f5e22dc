"""Arrival processes, and the sizes of their batches."""
