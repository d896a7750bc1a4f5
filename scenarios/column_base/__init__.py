"""An exposed column base under cyclic rotation and varying axial force, with or without wedges.

After Yamanishi, Takamatsu and Tamai (2009), "A study on non-slip-type exposed column-base
subjected to variable axial-force and bending". Half is modelled. It turns about y.
"""

from . import mesh, model, published
from .parameters import Parameters


class ColumnBase(Parameters):
    name = "column-base"
    description = "A column base with yielding anchors, cycled with or without wedges"
    validation = published.VALIDATION
    estimated_elements = mesh.estimated_elements
    job = model.job
