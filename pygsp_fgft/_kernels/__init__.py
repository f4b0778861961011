"""Compiled loops over raw arrays. They check nothing: their callers do."""
