"""Counts the kernels and the memory traffic of a loop in XLA's optimised HLO.

XLA's own cost analysis cannot be asked about one loop, and gives nothing without a device.
"""

import math
import re
from typing import NamedTuple

_HEADING = re.compile(r"(?:ENTRY )?%(\S+) \(.*\{$")
_INSTRUCTION = re.compile(r"\s+(?:ROOT )?%(\S+) = (.*?) ([a-z][\w-]*)\(([^)]*)\)(.*)")
_ARRAY = re.compile(r"\b(?:pred|[a-z]+(\d+))\[([\d,]*)\]")
_BRANCHES = r"(branch_computations=\{[^}]*|true_computation=\S+ false_computation=\S+)"
_FREE = {"parameter", "constant", "tuple", "get-tuple-element", "bitcast", "opt-barrier"}
# These read no more of their first operand than they return.
_PICKS = {"slice", "dynamic-slice", "gather"}
# These change their first operand where it lies. The last operand or the second has the new values.
_UPDATES = {"scatter": -1, "dynamic-update-slice": 1}


class Instruction(NamedTuple):
    opcode: str
    shape: str
    operands: list[str]
    inside: str
    attributes: str

    @property
    def arrays(self) -> list[tuple[int, list[int]]]:
        """The bytes of a number, and the dimensions, of each array that it returns."""
        return [
            (int(bits or 8) // 8, [int(size) for size in sizes.split(",") if size])
            for bits, sizes in _ARRAY.findall(self.shape)
        ]

    @property
    def bytes(self) -> int:
        return sum(width * math.prod(sizes) for width, sizes in self.arrays)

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


# Acting on a condition takes a kernel in a CUDA graph, and otherwise a copy to the host.
_DECISION = Cost(1, 0)


def parse(text: str) -> Module:
    module: Module = {}
    for line in text.splitlines():
        if heading := _HEADING.match(line):
            computation = module[heading[1]] = {}
        elif found := _INSTRUCTION.match(line):
            name, shape, opcode, inside, attributes = found.groups()
            operands = re.findall(r"%([\w.-]+)", inside)
            computation[name] = Instruction(opcode, shape, operands, inside, attributes)
    return module


def loop_cost(module: Module) -> Cost:
    """One pass through the largest loop of the entry computation, with the test of its condition."""
    entry = next(reversed(module.values()))
    return max(
        _total([cost(module, loop.callee), _test_cost(module, loop)])
        for loop in entry.values()
        if loop.opcode == "while"
    )


def cost(module: Module, name: str) -> Cost:
    """Each instruction is a kernel that reads its operands once and writes its results once.

    What is done only now and then is left out: the dearer branch, or a loop of unknown length.
    """
    computation, costs = module[name], []
    for instruction in computation.values():
        if instruction.opcode in _FREE:
            continue
        if instruction.opcode == "while" and not instruction.trips:
            costs.append(_test_cost(module, instruction))
        elif instruction.opcode in ("while", "call"):
            costs += [cost(module, instruction.callee)] * (instruction.trips or 1)
        elif instruction.opcode == "conditional":
            branches = re.findall(r"%([\w.-]+)", instruction.attribute(_BRANCHES))
            costs += [_DECISION, min(cost(module, branch) for branch in branches)]
        elif instruction.opcode == "fusion":
            fused = module[instruction.callee]
            inputs = [key for key, one in fused.items() if one.opcode == "parameter"]
            costs.append(Cost(1, _traffic(fused, inputs, list(fused)[-1])))
        elif "__gpu$xla.gpu.ptx" in instruction.attributes:
            costs.append(Cost(1, _own_traffic(computation, instruction)))
        else:
            alone = {key: computation[key]._replace(operands=[]) for key in instruction.operands}
            costs.append(Cost(1, _traffic(alone | {"": instruction}, [*alone], "")))
    return _total(costs)


def _total(costs: list[Cost]) -> Cost:
    return Cost(sum(one.kernels for one in costs), sum(one.bytes for one in costs))


def _test_cost(module: Module, loop: Instruction) -> Cost:
    return _total([cost(module, loop.attribute(r"condition=%([\w.-]+)")), _DECISION])


def _own_traffic(computation: Computation, call: Instruction) -> int:
    """Of a cuda kernel. Of a nodal array it moves the rows that its items list, or else all once."""
    operands = [array for name in call.operands for array in computation[name].arrays]
    listed = next((math.prod(sizes) for _, sizes in operands if len(sizes) == 3), math.inf)
    return sum(
        width * (4 * int(min(sizes[0], listed)) if sizes[1:] == [4] else math.prod(sizes))
        for width, sizes in (*operands, *call.arrays)
    )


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
