"""Measured curves, and fits of material and friction parameters to them."""

from ._curves import MeasuredCurve, is_cyclic, loading_branch, read_curve, read_extensometer
from ._data import Curve, Measurement, Peak, Points, Series
from ._fit import Experiment, Fit, fit
from ._parameters import Parameter
from ._point import uniaxial_stress

__all__ = [
    "Curve",
    "Experiment",
    "Fit",
    "MeasuredCurve",
    "Measurement",
    "Parameter",
    "Peak",
    "Points",
    "Series",
    "fit",
    "is_cyclic",
    "loading_branch",
    "read_curve",
    "read_extensometer",
    "uniaxial_stress",
]
