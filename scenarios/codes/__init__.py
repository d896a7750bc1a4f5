"""Design formulas, as pure functions."""
