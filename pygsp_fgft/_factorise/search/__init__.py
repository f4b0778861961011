"""Phase 1 of a build: choose the rotations."""
