"""A result as a file, from which a run goes on exactly as it would have.

The file is a NumPy archive: `facts` (JSON), `history`, the nodes' rows, and the state's arrays by
name. Arrays that are laid out for one SIMD width are laid out again for another.
"""

import dataclasses
import json
import zipfile
from pathlib import Path
from typing import IO, Any

import jax
import numpy as np

from .._errors import InputError, require
from .._kernels import Backend
from . import stepping
from .result import Pace, Result
from .simulation import Simulation, State, System
from .stage import Stage

FORMAT = 2
_COUNTERS = ("steps", "progress", "solve_seconds", "compile_seconds", "_load_step")


def _named(state: Any) -> dict[str, Any]:
    leaves = jax.tree_util.tree_leaves_with_path(state)
    return {f"state{jax.tree_util.keystr(path)}": leaf for path, leaf in leaves}


def save(result: Result, file: str | Path | IO[bytes]) -> None:
    """Write a result, so that `load` can read it and `run` can go on from it."""
    simulation = result.simulation
    system, layout = simulation._system, simulation._host.layout
    facts = {
        "format": FORMAT,
        "model": simulation.fingerprint,
        "precision": simulation.precision,
        "columns": list(result.history),
        "pace": None if result._state.pacing is None else result._pace._asdict(),
        "room": [term.room() for term in system.interactions],
        **{name.lstrip("_"): getattr(result, name) for name in _COUNTERS},
    }
    arrays = {
        "facts": np.array(json.dumps(facts)),
        "history": np.stack(list(result.history.values())),
        "rows": np.c_[layout.translation_rows, layout.rotation_rows].astype(np.int32),
        **_named(jax.device_get(result._state)),
    }
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                np.save(entry, array, allow_pickle=False)


def load(file: str | Path | IO[bytes], simulation: Simulation) -> Result:
    """Read what `save` wrote of a run of this simulation."""
    try:
        with np.load(file) as archive:
            arrays = dict(archive)
        facts = json.loads(arrays.pop("facts").item())
        version = facts["format"]
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"The checkpoint cannot be read ({error}). Start the run again.") from None
    require(version <= FORMAT, f"The checkpoint has format {version}; upgrade Tearout to read it.")
    system, layout = simulation._system, simulation._host.layout
    is_same = facts["model"] == simulation.fingerprint
    if version == 1:
        require(
            is_same,
            "The checkpoint is of another model or of other settings, or a correction since the "
            "Tearout that wrote it has changed the model. Its results are left as they are.",
        )
        corrections = [one.correction for one in system.couplings]
        corrections += [one.correction for one in system.interactions]
        require(
            not any(corrections),
            "A correction since the Tearout that wrote the checkpoint has changed its model: "
            f"{next(filter(None, corrections), '')}. Its results are left as they are.",
        )
    else:
        require(
            is_same and (facts["pace"] is None) == (simulation._stages[0].control is None),
            "The checkpoint is of another model, or of other settings. Use those, or start again.",
        )
    require(
        facts["precision"] == simulation.precision,
        f"The checkpoint was made with a precision of {facts['precision']}; use that.",
    )
    require(
        np.array_equal(arrays["rows"], np.c_[layout.translation_rows, layout.rotation_rows]),
        "The checkpoint orders the nodes in another way. Resume it with the SciPy that wrote it.",
    )
    rooms = zip(system.interactions, facts["room"], strict=True)
    terms = jax.device_put(tuple(term.with_room(room) for term, room in rooms))
    system = dataclasses.replace(system, interactions=terms)
    blank = jax.eval_shape(stepping.initial_state, system, simulation._stages[0])
    if version == 1:
        arrays = _named(jax.device_get(_migrated(system, simulation._stages[0], arrays))) | arrays
    leaves = [_fitted(arrays[name], wanted) for name, wanted in _named(blank).items()]
    return Result(
        history=dict(zip(facts["columns"], arrays["history"], strict=True)),
        simulation=dataclasses.replace(simulation, _system=system),
        _state=jax.device_put(jax.tree.unflatten(jax.tree.structure(blank), leaves)),
        _pace=Pace(**(facts.get("pace") or {})),
        **{name: facts[name.lstrip("_")] for name in _COUNTERS},
    )


@jax.jit
def _migrated(system: System, stage: Stage, arrays: dict[str, Any]) -> State:
    """What format 1 lacks starts as at rest, and is brought up to date between strides."""
    first, terms = stepping.initial_state(system, stage), []
    for k, (term, own) in enumerate(zip(system.terms(stage), first.terms, strict=True)):
        stored = {name.removeprefix(f"state.terms[{k}]"): one for name, one in arrays.items()}
        terms.append(term.from_format_1(stored, own))
    return dataclasses.replace(first, terms=tuple(terms))


def _fitted(array: Any, wanted: Any) -> Any:
    if array.shape == wanted.shape:
        return array
    if array.ndim == 1:
        # Format 1 has no amplitude for the reactions that fade in a static step.
        return np.pad(array, (0, wanted.size - array.size))
    blocks, *inner, lanes = wanted.shape
    items = Backend.unpack(array)
    items = items[np.minimum(np.arange(blocks * lanes), len(items) - 1)]
    return np.moveaxis(items.reshape(blocks, lanes, *inner), 1, -1)
