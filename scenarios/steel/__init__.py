"""Steels and bolts that several joints share."""
