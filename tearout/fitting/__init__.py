"""From a fit file to experiments, and from a finished fit to its folder."""
