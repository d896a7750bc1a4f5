"""From a checked model to arrays, and from there through time."""
