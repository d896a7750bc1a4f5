"""Has each back end run the specimen, and judges its answers."""

import math
from functools import partial
from typing import Any

import numpy as np

from explicit.host.devices import has_plugin

from ..log import log
from ..running.apart import NoAnswerError, call_apart
from . import facts, specimen
from .probe import Answer, Measured, probe

FORMAT = 1
# The back end and the device of each. The first, in float64, is the reference.
_SUBJECTS = {
    "xla": ("xla", "cpu"),
    "fused": ("fused", "cpu"),
    "cuda": ("cuda", "gpu"),
    "xla-gpu": ("xla", "gpu"),
}
_SECONDS = 300
# Shares of the known force. The first allows for the inertia that is left, the others for round-off.
_MOST_ERROR, _MOST_DIFFERENCE = 2e-3, {64: 1e-9, 32: 1e-3}


def examine() -> dict[str, Any]:
    """What `tearout doctor --json` prints."""
    found = {"format": FORMAT, **facts.gathered(), "elements": specimen.ELEMENTS}
    answers = {name: _ask(name) for name in _SUBJECTS}
    reference = dict(answers["xla"].measured).get(64)
    # A wrong reference must not fail the back ends that are right.
    if reference and not _error(reference.forces) <= _MOST_ERROR:
        reference = None
    return found | {"backends": {name: _judged(one, reference) for name, one in answers.items()}}


def _ask(name: str) -> Answer:
    backend, device = _SUBJECTS[name]
    if device == "gpu" and not has_plugin():
        reason = 'JAX has no GPU plug-in. For an NVIDIA GPU, pip install "tearout[cuda]".'
        return Answer("absent", device, reason)
    if backend == "fused" and not facts.compiler_command():
        return Answer("absent", device, "There is no C++ compiler. Install g++ or clang++.")
    log.info(f"Testing {name}.")
    try:
        return call_apart(partial(probe, backend, device), _SECONDS)
    except NoAnswerError as error:
        return Answer("failed", device, f"The test did not finish: {error}.")


def _judged(answer: Answer, reference: Measured | None) -> dict[str, Any]:
    precisions, faults = {}, []
    for bits, measured in answer.measured:
        error, difference = _error(measured.forces), None
        if reference and measured is not reference:
            difference = _difference(measured.forces, reference.forces)
        if not error <= _MOST_ERROR:
            faults.append(f"In float{bits} its force is {error:.2%} from the known answer.")
        if difference is not None and not difference <= _MOST_DIFFERENCE[bits]:
            faults.append(
                f"In float{bits} its forces differ from the reference by {difference:.1e}."
            )
        precisions[str(bits)] = {
            "error": error,
            "difference": difference,
            "seconds_per_step": measured.seconds_per_step,
        }
    return {
        "status": "failed" if faults else answer.status,
        "device": answer.device,
        "reason": " ".join(faults) or answer.reason,
        "precisions": precisions,
    }


def _error(forces: list[float]) -> float:
    return abs(forces[-1] / specimen.known_force() - 1)


def _difference(forces: list[float], reference: list[float]) -> float:
    if len(forces) != len(reference):
        return math.inf
    return float(np.abs(np.subtract(forces, reference)).max() / specimen.known_force())
