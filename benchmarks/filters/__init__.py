"""Filtering through `bank.filter`: its speed, and the tolerances that it meets."""
