"""The joints, their reports and the command line."""

from ._targets import build_model

__all__ = ["build_model"]
