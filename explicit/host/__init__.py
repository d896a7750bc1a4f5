"""What this computer offers: a cache, cores, memory and devices. Not part of the public API."""

from .cache import cache_folder
from .resources import expected_memory, require_memory, usable_cores, usable_memory

__all__ = ["cache_folder", "expected_memory", "require_memory", "usable_cores", "usable_memory"]
