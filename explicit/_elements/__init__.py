"""Finite elements, each a pure function of one element's values."""
