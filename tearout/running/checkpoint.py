"""A run's checkpoint: the moments that its report needs, and how far its files had got.

It is one ZIP archive, so that it is replaced whole or not at all.
"""

import io
import json
import os
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import explicit as ex
from explicit.modelling import require

from ..formats.output import CHECKPOINT, replacing

FORMAT = 1
_INDEX = "checkpoint.json"


class Checkpoint(NamedTuple):
    moments: list[ex.Result | None]
    facts: dict[str, Any]

    def write(self, folder: Path) -> None:
        distinct = list({id(one): one for one in self.moments if one}.values())
        names = [one and f"moment_{distinct.index(one)}.npz" for one in self.moments]
        with replacing(folder / CHECKPOINT) as scratch, scratch.open("wb") as file:
            with zipfile.ZipFile(file, "w") as archive:
                index = {"format": FORMAT, "moments": names, "facts": self.facts}
                archive.writestr(_INDEX, json.dumps(index))
                for number, result in enumerate(distinct):
                    ex.save(result, buffer := io.BytesIO())
                    archive.writestr(f"moment_{number}.npz", buffer.getbuffer())
            file.flush()
            os.fsync(file.fileno())

    @staticmethod
    def read(folder: Path, simulation: ex.Simulation) -> "Checkpoint | None":
        path = folder / CHECKPOINT
        if not path.exists():
            return None
        try:
            with zipfile.ZipFile(path) as archive:
                index = json.loads(archive.read(_INDEX))
                require(index["format"] <= FORMAT, "A later Tearout wrote it; upgrade to read it.")
                found = {
                    name: ex.load(io.BytesIO(archive.read(name)), simulation)
                    for name in set(index["moments"]) - {None}
                }
            return Checkpoint([found.get(name) for name in index["moments"]], index["facts"])
        except ex.InputError as error:
            problem = str(error)
        except (OSError, ValueError, KeyError, zipfile.BadZipFile) as error:
            problem = f"It cannot be read ({error})."
        raise ex.InputError(f"{path}: {problem} To start afresh, use --overwrite without --resume.")
