"""Prints a plan as a CUDA kernel, in which each thread gathers, computes and scatters one item."""

import math
from typing import Any

from ..graph import Node, reachable
from ..plan import ROW_WIDTH, Plan, Role
from ..schedule import Write
from ..unroll import TableUpdates, unroll_plan
from . import text

# Per-item arrays are laid out in blocks of this many, so that a warp reads whole lines of memory.
LANES = 16
_TOTALS = {Role.SUMMED: ("add_to_total", 0.0), Role.LARGEST: ("raise_maximum", -math.inf)}


def source(plan: Plan) -> str:
    """The arguments are the count, the rows, the inputs, the starts, and then the results.

    Arrays of no size are left out.
    """
    _, arguments, results = unroll_plan(plan)
    printer = _Printer(plan, arguments, results)
    body = [
        "const int item = this_item(sizes);",
        "const bool is_stored = item < sizes[kCapacity];",
        f"const long long block = item / {plan.lanes};",
        f"const int lane = item % {plan.lanes};",
        *printer.before,
        "if (is_stored && item < *count) {",
        *printer.body,
        "} else if (is_stored) {",
        *_cleared_padding(plan),
        "}",
        *printer.after,
    ]
    return text.kernel(plan.name, plan.real, _pointers(plan), body)


def _pointers(plan: Plan) -> dict[str, str]:
    def named(prefix: str, slots: Any, qualifier: str) -> dict[str, str]:
        return {
            f"{prefix}{k}": qualifier + ("double" if role in (Role.SHARED, *_TOTALS) else "Real")
            for k, (role, shape) in slots
            if math.prod(shape)
        }

    outputs = list(enumerate(plan.outputs))
    started = [(j, one) for j, one in outputs if one.role.accumulates and plan.in_place[j] is None]
    return {
        "count": "const int",
        "rows": "const int",
        **named("in", enumerate(plan.inputs), "const "),
        **named("start", started, "const "),
        **named("out", outputs, ""),
    }


def _in_block(plan: Plan, size: int, offset: int | str) -> str:
    return f"block * {size * plan.lanes} + lane + {offset} * {plan.lanes}"


def _cleared_padding(plan: Plan) -> list[str]:
    statements = []
    for j, ((role, shape), index) in enumerate(zip(plan.outputs, plan.in_place, strict=True)):
        size = math.prod(shape)
        if size and not role.accumulates and (index is None or plan.clears_padding):
            at = _in_block(plan, size, "k") if role is Role.PER_ITEM else f"{size}LL * item + k"
            statements.append(f"for (int k = 0; k < {size}; k++) out{j}[{at}] = 0;")
    return statements


class _Printer:
    """Loads come late and stores early, since each frees a register."""

    def __init__(self, plan: Plan, arguments: list[Any], results: list[Any]) -> None:
        self.plan, self.arguments = plan, arguments
        self.before: list[str] = []
        self.body: list[str] = []
        self.after: list[str] = []
        self.printed: set[Node | str] = set()
        writes = [write for j, result in enumerate(results) for write in self._writes(j, result)]
        needed = dict.fromkeys(reachable(node for write in writes for node in write.arguments))
        due: dict[Node, list[Write]] = {}
        for write in writes:
            due.setdefault(max(write.arguments, key=lambda node: node.number), []).append(write)
        for node in needed:
            if node.arguments:
                self._name(node)
            for write in due.get(node, ()):
                for load in filter(needed.__contains__, write.overwritten):
                    self._name(load)
                self.body.append(write.statement.format(*map(self._name, write.arguments)))

    def _writes(self, j: int, result: Any) -> list[Write]:
        role, shape = self.plan.outputs[j]
        size, index = math.prod(shape), self.plan.in_place[j]
        if isinstance(result, TableUpdates):
            statement = f"add_to(out{j} + table_index({{}}, {size}), double({{}}));"
            return [Write(statement, list(entry)) for entry in result.entries]
        values = list(result.flat)
        old = [] if index is None else list(self.arguments[index].flat)
        if role is Role.PER_ITEM:
            return [
                Write(f"out{j}[{_in_block(self.plan, size, k)}] = {{}};", [value], old[k : k + 1])
                for k, value in enumerate(values)
                if not old or old[k] is not value
            ]
        if role is Role.PER_ROW:
            return [Write(f"((Row*)out{j})[item] = row_of({{}}, {{}}, {{}}, {{}});", values, old)]
        used = {k: v for k, v in enumerate(values) if role is Role.LARGEST or not v.equals(0)}
        if role is Role.SCATTERED:
            statement = f"add_to(((Row*)out{j})[%s].v + %d, {{}});"
            return [
                Write(statement % (self._row(k // ROW_WIDTH), k % ROW_WIDTH), [value], old)
                for k, value in used.items()
            ]
        merge, neutral = _TOTALS[role]
        self.before += [f"Real total{j}_{k} = {text.constant(neutral)};" for k in used]
        self.after += [f"{merge}(out{j} + {k}, total{j}_{k});" for k in used]
        return [Write(f"total{j}_{k} = {{}};", [value]) for k, value in used.items()]

    def _row(self, corner: int) -> str:
        return f"rows[{_in_block(self.plan, self.plan.corners, corner)}]"

    def _name(self, node: Node) -> str:
        if node not in self.printed:
            self.printed.add(node)
            self.body.append(text.definition(node, self._expression(node)))
        return f"t{node.number}"

    def _expression(self, node: Node) -> str:
        if node.is_constant:
            return text.constant(node.detail)
        if node.operation == "shared":
            return "in{}[{}]".format(*node.detail)
        if node.operation == "load":
            return self._load(*node.detail)
        names = [self._name(argument) for argument in node.arguments]
        if node.operation == "look_up":
            index, size = node.detail
            return f"in{index}[table_index({names[0]}, {size})]"
        return text.EXPRESSIONS[node.operation].format(*names)

    def _load(self, index: int, offset: int) -> str:
        plan, (role, shape) = self.plan, self.plan.inputs[index]
        # The compiler is told that no two pointers meet, so one array has only one name.
        array = f"out{plan.in_place.index(index)}" if index in plan.in_place else f"in{index}"
        if role is Role.PER_ITEM:
            return f"{array}[{_in_block(plan, math.prod(shape), offset)}]"
        corner, component = divmod(offset, ROW_WIDTH)
        name = f"row{index}_{corner}"
        if name not in self.printed:
            self.printed.add(name)
            row = "item" if role is Role.PER_ROW else self._row(corner)
            self.body.append(f"const Row {name} = ((const Row*){array})[{row}];")
        return f"{name}.v[{component}]"
