"""What the process offers and shows: memory, threads, settings and progress."""
