"""Turns the basis of an earlier matrix into one of the present matrix."""
