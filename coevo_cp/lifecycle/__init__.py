"""Lines over generations: equipment, changeovers, discounting, their model and their search."""
