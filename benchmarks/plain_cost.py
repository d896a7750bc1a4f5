"""Kernels launched and bytes moved in one time step of the xla back end, as XLA compiles it.

    python -m benchmarks.plain_cost [--target FILE]

Nothing is stepped or timed. Without a target it compiles for the device that JAX has.
"""

import argparse
import sys
from pathlib import Path
from typing import Any
from unittest import mock

import jax
from jax.experimental import topologies

import explicit as ex
from explicit._kernels import by_platform, plain
from explicit._solver.run import _start
from explicit._solver.stage import STRIDE
from explicit._solver.stretch import advance as _advance

from . import hlo_cost
from .cases import CASES, as_model


def step_cost(simulation: ex.Simulation, device: Any) -> hlo_cost.Cost:
    """Of the time loop as `run` compiles it. The contact search, between strides, is left out."""
    system, stage = simulation._system, simulation._stages[0]
    sharding = jax.sharding.SingleDeviceSharding(device)
    arguments = jax.tree.map(
        lambda array: jax.ShapeDtypeStruct(array.shape, array.dtype, sharding=sharding),
        (system, stage, jax.eval_shape(_start, system, stage), stage.duration),
    )
    text = _advance.lower(*arguments).compile().as_text()
    assert text is not None
    return hlo_cost.loop_cost(hlo_cost.parse(text), STRIDE)


def absent_gpu(target: Path) -> Any:
    """A device that can be compiled for, but runs nothing."""
    jax.config.update("jax_platforms", "cpu")
    jax.devices()  # This loads the plugins.
    try:
        topology = topologies.get_topology_desc(
            "gpu", "cuda", target_config=target.read_text(), topology="1x1x1"
        )
    except (OSError, RuntimeError) as error:
        sys.exit(
            f"Cannot compile for {target}: {error}\n"
            "--target needs one of XLA's GPU descriptions, and pip install '.[cuda]'."
        )
    return topology.devices[0]


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--precision", type=int, choices=(64, 32), default=64)
    parser.add_argument(
        "--target", type=Path, help="compile for the GPU of this XLA target config (.txtpb)"
    )
    parser.add_argument("--vmap", action="store_true", help="take the vmap form on a GPU too")
    options = parser.parse_args(words)
    device = absent_gpu(options.target) if options.target else jax.devices()[0]

    print(f"Compiled for {device.device_kind}, float{options.precision}, JAX {jax.__version__}\n")
    print("| case | elements | kernels per step | bytes per element-step |\n|---|---|---|---|")
    with mock.patch.object(by_platform, "call", plain.call if options.vmap else by_platform.call):
        for name in options.cases:
            model = as_model(CASES[name]())
            simulation = ex.prepare(model, backend="xla", precision=options.precision)
            cost, elements = step_cost(simulation, device), simulation.summary.elements
            row = f"| {name} | {elements:,} | {cost.kernels} | {cost.bytes / elements:,.0f} |"
            print(row, flush=True)


if __name__ == "__main__":
    main()
