"""Distributions that a model computes: by inversion, by recursion, or as moments alone."""
