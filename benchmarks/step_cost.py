"""Launches, bytes and registers of one time step, as it is compiled for a GPU that need not be there.

    python -m benchmarks.step_cost a100_pcie_80.txtpb

Nothing is stepped or timed.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import jax
from jax.experimental import topologies

import explicit as ex
from explicit._kernels import choose_backend
from explicit._kernels.cuda.launch import Launch, launches_in
from explicit._solver.prepare import _prepared
from explicit._solver.run import _start
from explicit._solver.stage import STRIDE
from explicit._solver.stretch import advance_on

from . import hlo_cost
from .cases import CASES, as_model
from .emulated_gpu import emulated_gpu

# XLA's descriptions name no driver, and it keeps loops on the device only from CUDA 12.3 on.
_DRIVER = 'gpu_device_info { driver_version: "12.3.0" runtime_version: "12.3.0"'
_RUNTIME = "runtime_version { major: 12 minor: 3 }"


class Compiled(NamedTuple):
    stride: hlo_cost.Cost
    # The loops and branches that the host runs. It waits for each that has no fixed count.
    waits: int
    launches: list[Launch]


class Registers(NamedTuple):
    used: int
    spilled_bytes: int


def compiled_for(device: Any, simulation: ex.Simulation) -> Compiled:
    """The time loop, as `run` compiles it."""
    system, stage = simulation._system, simulation._stages[0]
    sharding = jax.sharding.SingleDeviceSharding(device)
    arguments = jax.tree.map(
        lambda array: jax.ShapeDtypeStruct(array.shape, array.dtype, sharding=sharding),
        (system, stage, jax.eval_shape(_start, system, stage), stage.duration),
    )
    traced = advance_on(system.backend).trace(*arguments)
    with tempfile.TemporaryDirectory() as folder:
        text = traced.lower().compile({"xla_dump_to": folder}).as_text()
        (schedule,) = Path(folder).glob("*thunk_sequence_after_thunk_passes.txt")
        waits = host_decisions(schedule.read_text())
    launches = list(dict.fromkeys(launches_in(traced.jaxpr.jaxpr)))
    return Compiled(hlo_cost.loop_cost(hlo_cost.parse(text)), waits, launches)


def host_decisions(schedule: str) -> int:
    """The loops and branches in XLA's schedule that are in no command buffer, or CUDA graph."""
    count, graph_depth = 0, None
    for indent, kind in re.findall(r"(?m)^( *)\d+: (k\w+)", schedule):
        if graph_depth is None or len(indent) <= graph_depth:
            graph_depth = len(indent) if kind == "kCommandBuffer" else None
            count += kind in ("kWhile", "kConditional")
    return count


def registers(launch: Launch, architecture: int) -> Registers:
    options = [f"-arch=sm_{architecture}", "--ptxas-options=-v"]
    said = launch.gpu.nvrtc.log(launch.source, options)
    spilled = re.findall(r"(\d+) bytes spill stores", said)
    return Registers(int(re.findall(r"Used (\d+) registers", said)[0]), sum(map(int, spilled)))


def absent_gpu(description: str) -> Any:
    """A device that can be compiled for, but runs nothing."""
    jax.config.update("jax_platforms", "cpu")
    jax.devices()  # This loads the plugins.
    target = description.replace("gpu_device_info {", _DRIVER) + _RUNTIME
    try:
        topology = topologies.get_topology_desc(
            "gpu", "cuda", target_config=target, topology="1x1x1"
        )
    except RuntimeError as error:
        sys.exit(
            f"Cannot compile for this GPU: {error}\n"
            "It needs one of XLA's GPU descriptions, and pip install '.[cuda]'."
        )
    return topology.devices[0]


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("target", type=argparse.FileType(), help="XLA's description of the GPU")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--precision", type=int, choices=(64, 32), default=64)
    parser.add_argument("--backend", choices=("cuda", "xla"), default="cuda")
    options = parser.parse_args(words)
    description = options.target.read()
    device = absent_gpu(description)
    bandwidth = int(re.findall(r"memory_bandwidth: (\d+)", description)[0])
    architecture = int(device.compute_capability.replace(".", ""))
    with emulated_gpu():
        backend = choose_backend(options.backend, options.precision)

    print(f"Compiled for {device.device_kind}, float{options.precision}, JAX {jax.__version__}")
    for name in options.cases:
        simulation = _prepared(as_model(CASES[name]()), backend)
        stride, waits, launches = compiled_for(device, simulation)
        moved = stride.bytes / STRIDE / simulation.summary.elements
        print(
            f"\n{name}: {stride.kernels / STRIDE:.1f} launches a step, {moved:,.0f} bytes an "
            f"element, {waits} loops or branches on the host\n"
            f"  the memory allows at most {bandwidth / moved / 1e6:,.0f} million element-steps a second"
        )
        for launch in launches:
            used, spilled = registers(launch, architecture)
            print(f"  {launch.name}: {used} registers, {spilled} bytes spilled", flush=True)


if __name__ == "__main__":
    main()
