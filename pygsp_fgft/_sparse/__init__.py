"""Checks and orders a sparse matrix, and multiplies and solves with it."""
