"""A ribbed roof deck, puddle-welded at both ends and sheared in its plane.

The specimen is that of Otsu, Takagi, Okada, Sato and Shoji (2019). One row of welds is fixed, and
the other moves across the ribs.
"""

from . import mesh, model, published
from .parameters import Parameters


class DeckDiaphragm(Parameters):
    name = "deck-diaphragm"
    description = "A ribbed deck on puddle welds, sheared until it tears and buckles"
    validation = published.VALIDATION
    estimated_elements = mesh.estimated_elements
    job = model.job
