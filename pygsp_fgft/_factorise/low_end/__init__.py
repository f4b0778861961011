"""Phase 2 of a build: make the lowest frequencies accurate."""
