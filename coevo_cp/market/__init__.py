"""Product families and their customers: variants, choice, and their models and search."""
