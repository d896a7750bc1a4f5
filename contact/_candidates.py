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

    def listed(self, surface: Surface, rows: Any, positions: Array, keys: Array) -> Listed:
        """With no memory. `rows` are those of the surface's nodes in the arrays that it acts on."""
        keys = jnp.pad(keys, (0, self.capacity.pairs - len(keys)), constant_values=NO_PAIR)
        nodes, pairs = self.kind.pairs(surface, keys, positions)
        pack, count = self.backend.pack, (keys != NO_PAIR).sum(dtype=np.int32)
        memory = jnp.zeros((len(keys), 4)).at[:, 3].set(NEW)
        items = Items(pack(jnp.asarray(rows)[nodes], np.int32), count)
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
