"""The joints, their reports and the command line."""

from ._mesh_file import MeshFile
from ._mesh_reader import read_mesh
from ._targets import build_model

__all__ = ["MeshFile", "build_model", "read_mesh"]
