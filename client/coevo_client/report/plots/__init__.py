"""One plot a file. Each returns SVG pieces, between which a printed page may break."""
