"""A run's folder as bytes, to carry between machines that share no file system."""

from pathlib import Path

from ..formats import output as files

Parcel = dict[str, bytes]


def pack(folder: Path) -> Parcel:
    paths = (path for pattern in files.RUN_FILES for path in folder.glob(pattern))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def unpack(parcel: Parcel, folder: Path) -> None:
    """Replaces the run in the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / files.REPORT).unlink(missing_ok=True)
    # These two vouch for the others: one says where to go on from, one that the run has ended.
    for name in sorted(parcel, key=lambda name: name in (files.CHECKPOINT, files.REPORT)):
        (folder / name).parent.mkdir(exist_ok=True)
        with files.replacing(folder / name) as scratch:
            scratch.write_bytes(parcel[name])
    for path in [path for pattern in files.RUN_FILES for path in folder.glob(pattern)]:
        if path.relative_to(folder).as_posix() not in parcel:
            path.unlink()
