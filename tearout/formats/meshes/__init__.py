"""Reads mesh files with their named groups."""

from .reader import is_mesh_file, read_mesh

__all__ = ["is_mesh_file", "read_mesh"]
