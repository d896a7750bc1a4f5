"""Measured curves, read from files as test machines and spreadsheets write them."""

from .branch import is_cyclic, loading_branch
from .curve import MeasuredCurve
from .extensometer import read_extensometer
from .reader import read_curve

__all__ = ["MeasuredCurve", "is_cyclic", "loading_branch", "read_curve", "read_extensometer"]
