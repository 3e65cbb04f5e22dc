"""The same numbers without lifoq, as a capable user would get them."""
