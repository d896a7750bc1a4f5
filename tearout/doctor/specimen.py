"""The model that each back end runs: cubes of steel, stretched past yield, whose force is known."""

import numpy as np

import explicit as ex

# Many small cubes come to rest in far fewer steps than one large one.
_CUBES, _SIDE = 32, 3
ELEMENTS = _CUBES * _SIDE**3
_YOUNG, _POISSON, _YIELD, _HARDENING, _STRETCH = 200e3, 0.3, 300.0, 1000.0, 1.02
_CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def model() -> ex.Model:
    node = np.arange(_CUBES * (_SIDE + 1) ** 3).reshape(_CUBES, *[_SIDE + 1] * 3)
    cube, x, y, z = np.indices(node.shape).reshape(4, -1)
    points = np.c_[x, y + cube % 8 * (_SIDE + 1), z + cube // 8 * (_SIDE + 1)].astype(float)
    corners = [node[:, i : i + _SIDE, j : j + _SIDE, k : k + _SIDE] for i, j, k in _CORNERS]
    flow = ex.Tabulated([0.0, 1.0], [_YIELD, _YIELD + _HARDENING])
    steel = ex.Material(flow, _YOUNG, _POISSON, erosion=None)
    pull = ex.Move(x == _SIDE, "x", (_STRETCH - 1) * _SIDE)
    return ex.Model(
        points,
        [ex.Solids(np.stack(corners, -1).reshape(-1, 8), steel)],
        [ex.Step(3e-5, [pull], samples=10)],
        [ex.Fix(x == 0, "x"), ex.Fix(y == 0, "y"), ex.Fix(z == 0, "z")],
        probes={"force": ex.Reaction(x == _SIDE, "x")},
    )


def known_force() -> float:
    """At the end, in uniaxial tension with linear hardening. Only elastic strain changes the volume."""
    stress = (_YIELD + _HARDENING * np.log(_STRETCH)) / (1 + _HARDENING / _YOUNG)
    swelling = np.exp((1 - 2 * _POISSON) * stress / _YOUNG)
    return float(stress * _CUBES * _SIDE**2 * swelling / _STRETCH)
