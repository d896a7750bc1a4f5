"""Structured meshes of plates with round holes and welds. They need no mesher library."""
