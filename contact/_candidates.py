"""A list of candidate pairs of one kind: its forces, and its memory from one search to the next."""

from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import (
    Backend,
    Items,
    NodalArray,
    Nodes,
    Scalar,
    gathered,
    per_item,
    scattered,
    shared,
)

from ._grid import NO_PAIR, Capacity, Found, places_in
from ._kinds import Kind
from ._pair import NEW, Pressing
from ._penalty import Totals
from ._surface import Surface

_GROWTH = 2


class Listed(NamedTuple):
    keys: Array
    items: Items
    pairs: Any
    # By pair: see `Pressing`.
    memory: Array
    bearing: Array
    # The greatest length that each of the search's lists has needed.
    needed: Array


def roomy(needed: Any, least: Capacity) -> Capacity:
    """A new capacity compiles the time loop again, so all lists get room when one needs it."""
    if all(n <= old for n, old in zip(needed, least, strict=True)):
        return least
    return Capacity(
        *(max(old, int(_GROWTH * n) + 256) for n, old in zip(needed, least, strict=True))
    )


class Candidates(eqx.Module):
    first_keys: Array
    kind: Kind = eqx.field(static=True)
    capacity: Capacity = eqx.field(static=True)
    backend: Backend = eqx.field(static=True)
    # The first keys' surface nodes and constants. They are kept, since they take long to compile.
    first_pairs: Any = None

    def listed(self, surface: Surface, rows: Any, positions: Array, keys: Array) -> Listed:
        """With no memory. `rows` are those of the surface's nodes in the arrays that it acts on."""
        return self._packed(rows, keys, *self.kind.pairs(surface, self.padded(keys), positions))

    def first_listed(self, rows: Any) -> Listed:
        places = np.arange(self.capacity.pairs).clip(max=len(self.first_pairs[0]) - 1)
        is_whole = len(places) == len(self.first_pairs[0])
        fitted = jax.tree.map(lambda a: a if is_whole else a[places], self.first_pairs)
        return self._packed(rows, self.first_keys, *fitted)

    def padded(self, keys: Any) -> Any:
        xp = jnp if isinstance(keys, jax.Array) else np
        return xp.pad(keys, (0, self.capacity.pairs - len(keys)), constant_values=NO_PAIR)

    def _packed(self, rows: Any, keys: Array, nodes: Array, pairs: Any) -> Listed:
        keys, pack = jnp.asarray(self.padded(keys)), self.backend.pack
        memory = jnp.broadcast_to(np.array([0, 0, 0, NEW]), (len(keys), 4))
        items = Items(
            pack(jnp.asarray(rows)[nodes], np.int32), (keys != NO_PAIR).sum(dtype=np.int32)
        )
        blank = pack(memory), pack(jnp.zeros(len(keys))), jnp.zeros(4, int)
        return Listed(keys, items, jax.tree.map(pack, pairs), *blank)

    def remembering(self, new: Listed, old: Listed, found: Found | None = None) -> Listed:
        """Pairs that stay in the list keep their memory."""
        places = found.old_places if found else places_in(old.keys, new.keys)
        stays = (old.keys[places] == new.keys) & (new.keys != NO_PAIR)
        pack, unpack = self.backend.pack, self.backend.unpack
        return new._replace(
            memory=pack(
                jnp.where(stays[:, None], unpack(old.memory)[places], np.array([0, 0, 0, NEW]))
            ),
            bearing=pack(jnp.where(stays, unpack(old.bearing)[places], 0)),
            needed=jnp.maximum(old.needed, found.needed) if found else old.needed,
        )

    def add_forces(
        self,
        friction: Scalar,
        dt: Scalar,
        listed: Listed,
        nodes: Nodes,
        force: NodalArray,
        totals: Totals,
    ) -> tuple[Listed, NodalArray, Totals]:
        kept = [per_item(listed.memory), per_item(listed.bearing)]
        memory, bearing, force, *sums = self.backend.map(
            Pressing(self.kind.touch),
            listed.items,
            inputs=[shared(friction), shared(dt), per_item(listed.pairs), *kept, gathered(nodes)],
            outputs=[*kept, scattered(force), *totals.outputs()],
        )
        return listed._replace(memory=memory, bearing=bearing), force, Totals(*sums)

    def out_of_room(self, listed: Listed) -> Array:
        return (listed.needed > np.array(self.capacity)).any()
