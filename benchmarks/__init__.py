"""Verification problems and speed measurements. They are not part of the installed package."""
