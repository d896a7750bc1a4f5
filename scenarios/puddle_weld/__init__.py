"""A steel sheet, puddle-welded to a rigid plate and pulled until it tears at the weld.

The specimen is that of Otsu, Takagi, Okada, Sato and Shoji (2019), "In-plane shear performance
evaluation of roof deck plates connected with puddle welding". The weld's centre is the origin,
and the sheet is pulled along x.
"""

from . import mesh, model, published
from .parameters import Parameters


class PuddleWeld(Parameters):
    name = "puddle-weld"
    description = "A thin sheet on one puddle weld, pulled in shear until it tears"
    validation = published.VALIDATION
    estimated_elements = mesh.estimated_elements
    job = model.job
