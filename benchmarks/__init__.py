"""Measurements behind the manual, which the package does not ship."""
