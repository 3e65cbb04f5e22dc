"""Distributions that come out of a model: by inversion, by recursion, or as moments alone."""
