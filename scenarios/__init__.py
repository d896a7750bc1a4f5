"""The joints, their reports and the command line."""

from ._catalogue import build_model

__all__ = ["build_model"]
