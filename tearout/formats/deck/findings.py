"""What is wrong with a deck, and what its user should know. All faults are told at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from explicit import InputError

_MOST_PLACES = 5
_MOST_MESSAGES = 60


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


class Fault(InputError):
    def __init__(self, place: Place, message: str) -> None:
        super().__init__(f"{place}: {message}")
        self.place, self.message = place, message


class AlreadyTold(InputError):
    """Stops work on something that depends on a fault that is already listed."""


class Findings:
    def __init__(self) -> None:
        self._faults: dict[str, dict[Place, None]] = {}
        self._notes: dict[str, dict[Place, None]] = {}

    def refuse(self, place: Place, message: str) -> None:
        self._faults.setdefault(message, {})[place] = None

    def note(self, place: Place, message: str) -> None:
        self._notes.setdefault(message, {})[place] = None

    @contextmanager
    def at(self, place: Place) -> Iterator[None]:
        """Lists a fault and goes on. The engine's own complaints get this place."""
        try:
            yield
        except AlreadyTold:
            pass
        except Fault as fault:
            self.refuse(fault.place, fault.message)
        except InputError as error:
            self.refuse(place, str(error))

    @property
    def notes(self) -> list[str]:
        return _listed(self._notes)

    def stop_if_refused(self) -> None:
        faults = _listed(self._faults)
        if len(faults) > 1:
            faults.insert(0, f"The deck has {len(self._faults)} faults:")
        if faults:
            raise InputError("\n  ".join(faults))


def _listed(messages: dict[str, dict[Place, None]]) -> list[str]:
    ordered = sorted((sorted(places), message) for message, places in messages.items())
    lines = [f"{_where(places)}: {message}" for places, message in ordered[:_MOST_MESSAGES]]
    more = len(ordered) - len(lines)
    return [*lines, f"And {more} more."] if more else lines


def _where(places: list[Place]) -> str:
    shown = places[:_MOST_PLACES]
    words = [
        f"line {place.line}" if k and place.file == shown[k - 1].file else str(place)
        for k, place in enumerate(shown)
    ]
    more = len(places) - len(shown)
    return ", ".join(words) + (f" and {more} more" if more else "")
