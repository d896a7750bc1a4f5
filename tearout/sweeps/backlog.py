"""Which case a free worker takes next, so that each mesh is compiled as seldom as can be."""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Sequence

from .plan import Case

Mesh = tuple[str, ...]


class Backlog:
    def __init__(self, cases: Iterable[Case], mesh_names: Sequence[str]) -> None:
        self._names = mesh_names
        self._groups: dict[Mesh, deque[Case]] = {}
        self._last: dict[str, Mesh] = {}
        for case in cases:
            self.add(case)

    def __bool__(self) -> bool:
        return bool(self._groups)

    def _mesh(self, case: Case) -> Mesh:
        return tuple(case.values[name] for name in self._names)

    def add(self, case: Case) -> None:
        self._groups.setdefault(self._mesh(case), deque()).append(case)

    def take(self, worker: str, running: Collection[Case]) -> Case:
        """Of the mesh that the worker has compiled; else of one that the fewest others are on."""
        mesh = self._last.get(worker)
        if mesh is None or mesh not in self._groups:
            busy = Counter(map(self._mesh, running))
            mesh = min(self._groups, key=lambda one: (busy[one], -len(self._groups[one])))
        self._last[worker] = mesh
        case = self._groups[mesh].popleft()
        if not self._groups[mesh]:
            del self._groups[mesh]
        return case
