"""Phase 3 of a build: measure the error, and sort the modes into a basis."""
