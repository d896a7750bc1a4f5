"""A plate pulled against one rigid bolt, or two in line, until it is past its peak load.

After Tamai, Yamashita and Kiriyama, "On new fastener using half-moon shaped bolt for high-strength
members, part 5". A quarter is modelled. The hole nearest the end is at the origin, and the plate
is pulled along x.
"""

from . import mesh, model, published
from .parameters import Parameters


class BearingPlate(Parameters):
    name = "bearing-plate"
    description = "A plate pulled against one or two rigid bolts, past its peak load"
    validation = published.VALIDATION
    estimated_elements = mesh.estimated_elements
    job = model.job
