"""Case files: a scenario with its parameters, or a whole model on a mesh file."""

from .case import Case
from .reading import ScenarioCase, case_job, read_case

__all__ = ["Case", "ScenarioCase", "case_job", "read_case"]
