"""Bases and graphs to and from disk, as plain arrays."""
