"""An angle brace, bolted by one leg to a gusset, pulled until it breaks; bare or retrofitted.

After Kishiki, Kajima and Satsukawa, "Seismic retrofit for bolted angle connections using additional
member on the leg plate". Half the brace is modelled, up to its middle.
"""

from . import mesh, model, published
from .parameters import Parameters


class AngleFracture(Parameters):
    name = "angle-fracture"
    description = "A bolted angle brace, bare or retrofitted, pulled until it breaks"
    validation = published.VALIDATION
    estimated_elements = mesh.estimated_elements
    job = model.job
