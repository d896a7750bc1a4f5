"""One module a joint. Each describes a model through the public API, and reads its results."""
