"""The exact results of the preemptive LIFO queue: one solver for each kind of model."""
