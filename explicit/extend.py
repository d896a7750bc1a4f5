"""What a force term of your own is made of. The `contact` package is built on this.

An `Interaction` describes the term, and goes into a `Model`. Given the `Site`, it makes a `Term`,
whose `add_forces` has the `Backend` map a JAX function of one item over all its `Items`.
"""

from ._elements import facet
from ._kernels import (
    Backend,
    Items,
    gathered,
    largest,
    per_item,
    per_row,
    scattered,
    shared,
    summed,
)
from ._kernels.plan import Operand
from ._small import (
    Real,
    Scalar,
    Vector,
    cayley_chord,
    cross,
    dot,
    like,
    smooth_step,
    with_stiffness,
)
from ._solver.layout import Site
from ._solver.term import Clock, Interaction, NodalArray, Nodes, Properties, Surroundings, Term

__all__ = [
    "Backend",
    "Clock",
    "Interaction",
    "Items",
    "NodalArray",
    "Nodes",
    "Operand",
    "Properties",
    "Real",
    "Scalar",
    "Site",
    "Surroundings",
    "Term",
    "Vector",
    "cayley_chord",
    "cross",
    "dot",
    "facet",
    "gathered",
    "largest",
    "like",
    "per_item",
    "per_row",
    "scattered",
    "shared",
    "smooth_step",
    "summed",
    "with_stiffness",
]
