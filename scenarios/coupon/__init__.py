"""A tensile coupon, round or flat, pulled through necking to fracture.

Half the parallel length is modelled, along z: an eighth of a flat coupon, a sector of a round one.
"""

from . import mesh, model, published
from .parameters import Parameters


class Coupon(Parameters):
    name = "coupon"
    description = "A round or flat tensile coupon, pulled through necking to fracture"
    validation = published.VALIDATION
    estimated_elements = mesh.estimated_elements
    job = model.job
