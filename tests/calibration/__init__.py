"""A package, so that its conftest does not clash with others when doctests are collected."""
