"""The result of a factorisation, and how it is applied and stored."""
