"""A whole model: nodes, parts, load steps and what to record."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY
from typing import Any

import equinox as eqx
import numpy as np

from .._errors import require, require_finite, require_range
from .._solver.term import Interaction
from .conditions import Fix, Force, InitialVelocity, Move, Preload, Symmetry, Velocity
from .constraints import RigidBody, Tie
from .parts import Part
from .probes import Probe

MOST_SAMPLES = 100_000


def _require_kinds(name: str, values: Any, *kinds: type) -> None:
    wanted = ", ".join(kind.__name__ for kind in kinds)
    require(isinstance(values, list | tuple), f"{name} must be a list of {wanted}.")
    for value in values:
        require(isinstance(value, kinds), f"{name} takes {wanted}, not {type(value).__name__}.")


class MassScaling(eqx.Module):
    """Extra mass, for a longer time step in quasi-static runs.

    `factor` multiplies every density. With a `time_step`, the run keeps to that step (or just
    under it), and each node gets whatever further mass its elements need for it, also as they
    shrink. Without one, the step follows the stability limit.
    """

    factor: float = 1.0
    time_step: float | None = None

    def __check_init__(self) -> None:
        require_range("The mass scaling factor", self.factor, 1, closed=True)
        if self.time_step is not None:
            require_range("The mass scaling's time_step", self.time_step)


class Step(eqx.Module):
    """A load step. Only its own `conditions` and the model's supports act in it.

    `damping` is proportional to mass, in 1/s; twice a mode's angular frequency damps that mode
    critically. The probes are recorded about `samples` times.
    """

    duration: float
    conditions: Sequence[Fix | Move | Velocity | Force | Preload] = ()
    damping: float = 0.0
    samples: int = eqx.field(default=200, static=True)

    def __check_init__(self) -> None:
        require_range("A step's duration", self.duration)
        require_range("A step's damping", self.damping, closed=True)
        require_range("A step's samples", self.samples, 1, MOST_SAMPLES + 1, closed=True)
        _require_kinds("A step's conditions", self.conditions, Fix, Move, Velocity, Force, Preload)


class Model(eqx.Module):
    """`points` has the shape (nodes, 3). `supports` hold in every load step."""

    points: Any
    parts: Sequence[Part]
    steps: Sequence[Step]
    supports: Sequence[Fix | Symmetry] = ()
    _: KW_ONLY
    interactions: Sequence[Interaction] = ()
    probes: Mapping[str, Probe] = eqx.field(default_factory=dict)
    initial_velocities: Sequence[InitialVelocity] = ()
    mass_scaling: MassScaling = eqx.field(default_factory=MassScaling)
    constraints: Sequence[RigidBody | Tie] = ()

    def __check_init__(self) -> None:
        require_finite("A node's coordinate", self.points)
        shape = np.shape(self.points)
        require(
            len(shape) == 2 and shape[1] == 3, f"points has the shape {shape}; give (nodes, 3)."
        )
        _require_kinds("parts", self.parts, Part)
        _require_kinds("steps", self.steps, Step)
        _require_kinds("supports", self.supports, Fix, Symmetry)
        _require_kinds("constraints", self.constraints, RigidBody, Tie)
        _require_kinds("interactions", self.interactions, Interaction)
        _require_kinds("initial_velocities", self.initial_velocities, InitialVelocity)
        _require_kinds("mass_scaling", [self.mass_scaling], MassScaling)
        require(isinstance(self.probes, Mapping), "probes must be a dict of names and probes.")
        _require_kinds("probes", list(self.probes.values()), Probe)
        require(self.parts and self.steps, "A model needs at least one part and one load step.")
