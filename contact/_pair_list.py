"""Deformable contact as a force term: a list of candidate pairs, rebuilt as the surfaces move."""

import dataclasses
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import (
    Backend,
    Clock,
    Items,
    NodalArray,
    Nodes,
    Properties,
    Scalar,
    Surroundings,
    gathered,
    per_item,
    scattered,
    shared,
)

from ._fused_search import fused_search
from ._pair import NEW, Pair, fade_width, node_against_facet
from ._penalty import ContactTerm, Totals
from ._search import NO_PAIR, Capacity, Found, places_in, search
from ._surface import Surface

# A list is built to last at least this many strides at the present speeds.
_STRIDES_PER_SEARCH = 4
_GROWTH = 2


class Listing(NamedTuple):
    """The outcome of the last search."""

    keys: Array
    bare_nodes: Array
    displacement: Array
    skin: Scalar
    eroded_count: Scalar
    items: Items
    pairs: Pair


class _State(NamedTuple):
    listing: Listing
    # By pair: see `node_against_facet`.
    memory: Array
    totals: Totals
    # The greatest length that each list has needed, and whether the nodes ever outran the skin.
    needed: Array
    outrun: Array


def roomy(needed: Any, least: Capacity) -> Capacity:
    """A new capacity compiles the time loop again, so all lists get room when one needs it."""
    if all(n <= old for n, old in zip(needed, least, strict=True)):
        return least
    return Capacity(
        *(max(old, int(_GROWTH * n) + 256) for n, old in zip(needed, least, strict=True))
    )


def search_on(backend: Backend, *arguments: Any) -> Found:
    return fused_search(backend, *arguments) if backend.toolchain else search(*arguments)


class PairList(ContactTerm):
    surface: Surface
    reference: Array
    first_keys: Array
    first_bare_nodes: Array
    least_skin: Scalar
    capacity: Capacity = eqx.field(static=True)

    def initial_state(self, properties: Properties) -> _State:
        still, zero = jnp.zeros_like(self.reference), jnp.zeros(())
        listing = self.listing(self.first_keys, self.first_bare_nodes, still, self.least_skin, zero)
        memory = self.backend.pack(jnp.zeros((self.capacity.pairs, 4)))
        return _State(listing, memory, Totals.zero(), jnp.zeros(4, int), jnp.zeros((), bool))

    def listing(
        self, keys: Array, bare: Array, displacement: Array, skin: Scalar, eroded: Scalar
    ) -> Listing:
        nodes, facets = jax.tree.map(jnp.asarray, self.surface)
        keys = jnp.pad(keys, (0, self.capacity.pairs - len(keys)), constant_values=NO_PAIR)
        real = keys != NO_PAIR
        node, facet = jnp.divmod(jnp.where(real, keys, 0), len(facets.corners))
        corners, half = facets.corners[facet], facets.half_thickness[facet]
        size = jnp.minimum(nodes.size[node], nodes.size[corners].mean(1))
        pairs = Pair(
            # Each side's nodes are tried against the other's facets, so each takes half.
            stiffness=jnp.minimum(nodes.stiffness[node], nodes.stiffness[corners].mean(1)) / 2,
            size=size,
            backing=jnp.minimum(size, facets.backing[facet]),
            standoff=half + nodes.half_thickness[node] - nodes.setback[node],
            two_sided=half > 0,
            is_quad=facets.is_quad[facet],
            fade=fade_width(half + nodes.half_thickness[node], nodes.size[corners].mean(1)),
            bulges=facets.bulges[facet],
            open_edges=facets.open_edges[facet],
        )
        rows = self.backend.pack(nodes.rows[jnp.c_[node, corners]], np.int32)
        items = Items(rows, real.sum(dtype=np.int32))
        packed = jax.tree.map(self.backend.pack, pairs)
        return Listing(
            keys, jnp.asarray(bare), displacement, jnp.asarray(skin), eroded, items, packed
        )

    def add_forces(
        self, coefficients: Any, state: _State, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> tuple[_State, NodalArray]:
        memory, force, *totals = self.backend.map(
            node_against_facet,
            state.listing.items,
            inputs=[
                *map(shared, (coefficients, clock.dt)),
                *map(per_item, (state.listing.pairs, state.memory)),
                gathered(nodes),
            ],
            outputs=[per_item(state.memory), scattered(force), *state.totals.outputs()],
        )
        return state._replace(memory=memory, totals=Totals(*totals)), force

    def review(self, state: _State, surroundings: Surroundings) -> _State:
        old, rows = state.listing, self.surface.nodes.rows
        nodes, horizon, eroded = jax.lax.stop_gradient(surroundings[:3])
        displacement = nodes.displacement[rows, :3]
        moved = _spread(displacement - old.displacement, old.bare_nodes)
        ahead = _spread(nodes.velocity[rows, :3], old.bare_nodes) * horizon

        def rebuild() -> tuple[Listing, Array, Array]:
            skin = jnp.maximum(self.least_skin, _STRIDES_PER_SEARCH * ahead)
            positions = self.reference + displacement
            places = self.reference, positions, surroundings.alive()
            found = search_on(self.backend, self.surface, self.capacity, *places, skin, old.keys)
            listing = self.listing(found.keys, found.bare_nodes, displacement, skin, eroded)
            return (
                listing,
                self._carried(state, found.keys, found.old_places),
                jnp.maximum(state.needed, found.needed),
            )

        stale = (moved + 2 * ahead > old.skin) | (eroded != old.eroded_count)
        stale |= old.skin < self.least_skin
        listing, memory, needed = jax.lax.cond(
            stale, rebuild, lambda: (old, state.memory, state.needed)
        )
        return _State(listing, memory, state.totals, needed, state.outrun | (moved > old.skin))

    def _carried(self, state: _State, keys: Array, place: Array) -> Array:
        """The memory of the pairs that stay in the list."""
        stays = (state.listing.keys[place] == keys) & (keys != NO_PAIR)
        return self.backend.pack(
            jnp.where(
                stays[:, None], self.backend.unpack(state.memory)[place], np.array([0, 0, 0, NEW])
            )
        )

    def room(self) -> Any:
        return {"capacity": list(map(int, self.capacity)), "skin": float(self.least_skin)}

    def with_room(self, room: Any) -> "PairList":
        capacity, skin = Capacity(*room["capacity"]), np.float64(room["skin"])
        return dataclasses.replace(self, capacity=capacity, least_skin=skin)  # type: ignore[arg-type]

    def out_of_room(self, state: _State) -> Array:
        return state.outrun | (state.needed > np.array(self.capacity)).any()

    def regrown(self, earlier: _State, halted: _State) -> tuple["PairList", _State] | None:
        if not self.out_of_room(halted) or not np.isfinite(halted.listing.skin):
            return None
        capacity = roomy(np.asarray(halted.needed), self.capacity)
        skin = 2 * self.least_skin if halted.outrun else self.least_skin
        if skin > np.ptp(self.reference) or max(capacity) > 2**30:
            return None
        term = dataclasses.replace(self, capacity=capacity, least_skin=skin)
        return term, _refit(term, earlier)


@jax.jit
def _refit(term: PairList, state: _State) -> _State:
    listing = term.listing(*state.listing[:5])
    memory = term._carried(state, listing.keys, places_in(state.listing.keys, listing.keys))
    return state._replace(listing=listing, memory=memory)


def _spread(vectors: Array, counted: Array) -> Scalar:
    """A bound on the difference between any two of the counted vectors."""
    vectors = jnp.where(counted[:, None], vectors, vectors[jnp.argmax(counted)])
    return jnp.linalg.norm(vectors.max(0) - vectors.min(0)).astype(float)
