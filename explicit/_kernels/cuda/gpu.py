"""The GPU that kernels are compiled for, and how XLA is to run a loop of them."""

from dataclasses import dataclass
from typing import Any

from .nvrtc import Nvrtc, find_nvrtc

# The kernels use nothing newer, and a driver takes the code of any older architecture.
_NEWEST_ARCHITECTURE = 80
# XLA reads the condition of a loop or a branch on the host, unless all of it is in one CUDA graph.
_LOOPS_ON_DEVICE = {
    "xla_gpu_enable_command_buffer": "FUSION,CUBLAS,CUBLASLT,CUSTOM_CALL,WHILE,CONDITIONAL",
    "xla_gpu_graph_min_graph_size": 1,
    # The contact search sorts, and a sort by XLA's own kernels fits into any graph.
    "xla_gpu_enable_cub_radix_sort": False,
    # Otherwise every array of a contact list is copied three times round the search's branch.
    "xla_gpu_copy_insertion_use_region_analysis": True,
}


@dataclass(frozen=True)
class Gpu:
    nvrtc: Nvrtc
    # 80 for the compute capability 8.0.
    architecture: int
    # Names the device and its software, for what is remembered of them.
    description: str
    loops_on_device: bool = True

    @property
    def compiler_options(self) -> dict[str, Any]:
        return _LOOPS_ON_DEVICE if self.loops_on_device else {}


def is_nvidia(device: Any) -> bool:
    return device.platform == "gpu" and "cuda" in device.client.platform_version.lower()


def gpu_of(device: Any) -> Gpu:
    """Raises `ToolchainError` without NVRTC."""
    major, minor = map(int, device.compute_capability.split("."))
    description = f"{device.device_kind} {device.client.platform_version}"
    return Gpu(find_nvrtc(), min(10 * major + minor, _NEWEST_ARCHITECTURE), description)
