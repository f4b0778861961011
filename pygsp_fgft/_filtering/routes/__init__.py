"""The ways to a tolerance when a plain polynomial is too long, or cannot meet it.

Each module has ``estimate``, which tells its cost, and ``build``, which makes it.
"""
