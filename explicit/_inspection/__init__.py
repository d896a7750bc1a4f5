"""A look at a model before it runs, for mistakes that would give a wrong answer in silence."""

from .._model.faces import Faces
from .._model.model import Model
from .elements import duplicates, flipped_faces, twisted_elements
from .finding import Finding
from .holds import loose_parts
from .layers import single_layers
from .seams import open_seams


def inspect(model: Model) -> tuple[Finding, ...]:
    faces = Faces.of(model.parts)
    return (
        *duplicates(model),
        *twisted_elements(model, faces),
        *flipped_faces(model, faces),
        *open_seams(model, faces),
        *loose_parts(model),
        *single_layers(model, faces),
    )
