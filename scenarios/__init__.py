"""Steel connections: what is simulated. Nothing here prints or writes a file."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tearout import MeshFile, build_model, read_mesh

__all__ = ["MeshFile", "build_model", "read_mesh"]


def __getattr__(name: str) -> Any:
    """Released programs import these names from here. They belong to `tearout`, a layer above."""
    if name not in __all__:
        raise AttributeError(f"module 'scenarios' has no attribute {name!r}")
    import tearout

    return getattr(tearout, name)
