"""Counts the kernels and the memory traffic of one time step in XLA's optimised HLO.

XLA's own cost analysis cannot be asked about one loop, and gives nothing without a device.
"""

import math
import re
from typing import NamedTuple

_HEADING = re.compile(r"(?:ENTRY )?%(\S+) \(.*\{$")
_INSTRUCTION = re.compile(r"\s+(?:ROOT )?%(\S+) = (.*?) ([a-z][\w-]*)\(([^)]*)\)(.*)")
_ARRAY = re.compile(r"\b(?:pred|[a-z]+(\d+))\[([\d,]*)\]")
_FREE = {"parameter", "constant", "tuple", "get-tuple-element", "bitcast", "opt-barrier"}
# These read no more of their first operand than they return.
_PICKS = {"slice", "dynamic-slice", "gather"}
# These change their first operand where it lies. The last operand or the second has the new values.
_UPDATES = {"scatter": -1, "dynamic-update-slice": 1}


class Instruction(NamedTuple):
    opcode: str
    bytes: int
    operands: list[str]
    inside: str
    attributes: str

    def attribute(self, pattern: str) -> str:
        found = re.search(pattern, self.attributes)
        return found[1] if found else ""

    @property
    def trips(self) -> int:
        return int(self.attribute(r'"known_trip_count":\{"n":"(\d+)"') or 0)

    @property
    def callee(self) -> str:
        return self.attribute(r"(?:calls|body|to_apply)=%([\w.-]+)")


Computation = dict[str, Instruction]
Module = dict[str, Computation]


class Cost(NamedTuple):
    kernels: int
    bytes: int


def parse(text: str) -> Module:
    module: Module = {}
    for line in text.splitlines():
        if heading := _HEADING.match(line):
            computation = module[heading[1]] = {}
        elif found := _INSTRUCTION.match(line):
            name, shape, opcode, inside, attributes = found.groups()
            operands = re.findall(r"%([\w.-]+)", inside)
            computation[name] = Instruction(opcode, _bytes(shape), operands, inside, attributes)
    return module


def loop_cost(module: Module, trips: int) -> Cost:
    """One pass through the largest loop that has so many trips."""
    loops = [i for c in module.values() for i in c.values() if i.trips == trips]
    return max(cost(module, loop.callee) for loop in loops)


def cost(module: Module, name: str) -> Cost:
    """Each instruction is a kernel that reads its operands once and writes its results once."""
    computation, kernels, moved = module[name], 0, 0
    for instruction in computation.values():
        if instruction.opcode in _FREE:
            continue
        if instruction.opcode in ("while", "call"):
            inner, trips = cost(module, instruction.callee), instruction.trips or 1
            kernels, moved = kernels + trips * inner.kernels, moved + trips * inner.bytes
        elif instruction.opcode == "fusion":
            fused = module[instruction.callee]
            inputs = [key for key, one in fused.items() if one.opcode == "parameter"]
            kernels, moved = kernels + 1, moved + _traffic(fused, inputs, list(fused)[-1])
        else:
            alone = {key: computation[key]._replace(operands=[]) for key in instruction.operands}
            kernels, moved = kernels + 1, moved + _traffic(alone | {"": instruction}, [*alone], "")
    return Cost(kernels, moved)


def _traffic(kernel: Computation, inputs: list[str], root: str) -> int:
    def read(name: str) -> int:
        total = 0
        for key, user in kernel.items():
            if name not in user.operands:
                continue
            if user.opcode == "bitcast":
                total += read(key)
            elif name == user.operands[0] and user.opcode in _PICKS:
                total += user.bytes
            elif name == user.operands[0] and user.opcode in _UPDATES:
                total += written(key) if user.opcode == "scatter" else 0
            else:
                return kernel[name].bytes
        return kernel[name].bytes if name == root else min(total, kernel[name].bytes)

    def written(name: str) -> int:
        result = kernel[name]
        if result.opcode in ("tuple", "bitcast") and result.operands:
            return sum(map(written, result.operands))
        if result.opcode in _UPDATES:
            return min(result.bytes, kernel[result.operands[_UPDATES[result.opcode]]].bytes)
        return result.bytes

    return sum(map(read, inputs)) + written(root)


def _bytes(shape: str) -> int:
    return sum(
        int(bits or 8) // 8 * math.prod(int(size) for size in sizes.split(",") if size)
        for bits, sizes in _ARRAY.findall(shape)
    )
