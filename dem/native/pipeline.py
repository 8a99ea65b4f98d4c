"""Runs traced physics over many blocks of lanes as a software pipeline.

A contact is one long chain of roots and divisions, and a processor cannot look far enough ahead to overlap
one block's chain with the next. So the trace is cut into stages at those slow operations, and each turn of
the loop works on every stage, each for a different block. Values cross the cuts in a small ring buffer.
Multiplications are fused into additions before the cuts are made, so where they fall changes no bit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from llvmlite import binding, ir
from numba.core import cgutils

from dem.native.lanes import Lanes
from dem.physics.algebra import Real, Traced

Reader: TypeAlias = Callable[[ir.Value], Sequence[Traced]]
"""Emits the loads of one block, given its number."""

Stages: TypeAlias = dict[int, tuple[int, ...]]
"""By lane count, the stage of an operation that follows so many slow ones in a row; found by timing."""
# Zen 4 runs eight lanes as two halves, which overlap enough by themselves.
_HALVED = binding.get_host_cpu_name() == "znver4"
SHORT: Stages = {4: (0,), 8: (0,)}
USUAL: Stages = {4: (0, 1, 1, 2, 3), 8: (0,) if _HALVED else (0, 1, 1, 1, 2)}
LONG: Stages = {**USUAL, 8: (0, 0, 1, 1, 1, 2, 2, 2, 3)}
_SLOW = ("sqrt", "div")
_INT64 = ir.IntType(64)


@dataclass(eq=False)
class _Node:
    operation: str  # one that `Lanes` emits, "read", or "given"
    operands: tuple[Any, ...]
    wait: int = 0  # the slow operations before this one
    stage: int = 0
    steady: bool = False  # the same in every block, so computed once
    users: list["_Node"] = field(default_factory=list)

    @property
    def inputs(self) -> list["_Node"]:
        return [operand for operand in self.operands if isinstance(operand, _Node)]

    @property
    def carried(self) -> bool:
        return not self.steady and any(user.stage > self.stage for user in self.users)


class Pipeline:
    """Records what is computed from its sources; `run` emits the loop."""

    def __init__(self, lanes: Lanes, stages: Stages) -> None:
        self.lanes, self.stages = lanes, stages[lanes.count]
        lanes.flags = ()
        self.each_turn: Callable[[ir.Value], None] = lambda block: None  # emits what a new block starts with
        self._nodes: list[_Node] = []

    def source(self, read: Reader, count: int, wait: int = 0) -> list[Traced]:
        """The `count` values of `read`. What is not needed until `wait` slow operations on is read then."""
        return self._added([_Node("read", (read, index), wait, self._stage(wait)) for index in range(count)])

    def given(self, values: Sequence[Traced]) -> list[Traced]:
        """Values that are the same in every block."""
        return self._added([_Node("given", (value.value,), steady=True) for value in values])

    def run(
        self, blocks: ir.Value, values: Sequence[Real], write: Callable[[ir.Value, list[Real]], None]
    ) -> None:
        """Compute `values` for each block in turn, and have `write(block, values)` emit their stores."""
        last = self.stages[-1]
        end = _Node(
            "write",
            tuple(value.value if isinstance(value, Traced) else value for value in values),
            stage=last,
        )
        nodes = _scheduled(self._nodes, end)
        slots = {node: slot for slot, node in enumerate(node for node in nodes if node.carried)}
        lanes, builder, depth = self.lanes, self.lanes.builder, 1 << last.bit_length()
        ring = cgutils.alloca_once(builder, lanes.type, size=depth * len(slots))
        before = _Stage(lanes, 0, blocks, ring, slots, {})
        steady = {node: before.value(node) for node in nodes if node.steady}
        with cgutils.for_range(builder, builder.add(blocks, _INT64(last))) as loop:
            self.each_turn(loop.index)
            for number in range(last + 1):
                block = builder.sub(loop.index, _INT64(number))
                with builder.if_then(builder.icmp_unsigned("<", block, blocks), likely=True):
                    row = lanes.at(ring, builder.and_(block, _INT64(depth - 1)), len(slots))
                    stage = _Stage(lanes, number, block, row, slots, steady)
                    stage.compute(nodes)
                    if number == last:
                        write(block, [Traced(stage.value(output), lanes.emit) for output in end.operands])

    def _added(self, nodes: list[_Node]) -> list[Traced]:
        self._nodes += nodes
        return [Traced(node, self._record) for node in nodes]

    def _stage(self, wait: int) -> int:
        return self.stages[min(wait, len(self.stages) - 1)]

    def _record(self, operation: str, *operands: Any) -> _Node:
        if operation == "where":
            # Only doubles cross a cut, so a choice takes its comparison along.
            operands = (*operands[0].operands, *operands[1:])
        node = _Node(operation, operands)
        waits = [before.wait + (before.operation in _SLOW) for before in node.inputs if not before.steady]
        node.wait, node.steady = max(waits, default=0), not waits
        node.stage = self._stage(node.wait)
        self._nodes.append(node)
        return node


def _scheduled(recorded: list[_Node], write: _Node) -> list[_Node]:
    """The nodes that `write` needs, in order, each in the stage that carries the fewest values."""
    _find_users(recorded, write)
    for node in recorded:
        if node.users and node.operation in ("add", "sub"):
            _fuse(node)
    _merge_twins([*(node for node in recorded if node.users), write])
    _find_users(recorded, write)
    nodes = [node for node in recorded if node.users]
    free = [node for node in nodes if node.inputs and not node.steady and node.operation not in _SLOW]
    ready = {node: node.stage for node in free}
    for node in [*reversed(free), *free, *reversed(free)]:
        traffic, earliest = {}, max(before.stage for before in node.inputs)
        for stage in range(min(user.stage for user in node.users), max(earliest, ready[node]) - 1, -1):
            node.stage = stage
            traffic[stage] = sum(touched.carried for touched in {node, *node.inputs})
        node.stage = min(traffic, key=traffic.__getitem__)
    return nodes


def _find_users(recorded: list[_Node], write: _Node) -> None:
    for node in recorded:
        node.users.clear()
    for node in reversed([*recorded, write]):
        if node.users or node is write:
            for before in node.inputs:
                before.users.append(node)


def _fuse(node: _Node) -> None:
    """Take in a product that nothing else uses. A shared one is left, so that x - x stays exactly zero."""
    for side in (1, 0):
        product = node.operands[side]
        if isinstance(product, _Node) and product.operation == "mul" and product.users == [node]:
            node.operation = "fma" if node.operation == "add" else ("fms", "fnma")[side]
            node.operands = (*product.operands, node.operands[1 - side])
            product.users.clear()
            for factor in product.inputs:
                factor.users[factor.users.index(product)] = node
            return


def _merge_twins(nodes: list[_Node]) -> None:
    """Have all who use the same operation on the same operands use the first of them."""
    seen: dict[tuple[Any, ...], _Node] = {}
    first: dict[Any, _Node] = {}
    for node in nodes:
        node.operands = tuple(first.get(operand, operand) for operand in node.operands)
        first[node] = seen.setdefault((node.operation, *node.operands), node)


class _Stage:
    """Emits one stage's instructions for one block."""

    def __init__(
        self,
        lanes: Lanes,
        number: int,
        block: ir.Value,
        row: ir.Value,
        slots: dict[_Node, int],
        steady: dict[_Node, ir.Value],
    ) -> None:
        self.lanes, self.number, self.block, self.row, self.slots = lanes, number, block, row, slots
        self.made = dict(steady)
        self.reads: dict[Reader, Sequence[Traced]] = {}

    def compute(self, nodes: list[_Node]) -> None:
        for node in nodes:
            if node.stage == self.number and (node.operation != "read" or node in self.slots):
                value = self.value(node)
                if node in self.slots:
                    self.lanes.builder.store(value, self.lanes.at(self.row, self.slots[node]))

    def value(self, node: Any) -> Any:
        if not isinstance(node, _Node):
            return node
        if node not in self.made:
            self.made[node] = self._emit(node)
        return self.made[node]

    def _emit(self, node: _Node) -> ir.Value:
        lanes = self.lanes
        if node.operation == "given":
            return node.operands[0]
        if node.stage < self.number:
            return lanes.builder.load(lanes.at(self.row, self.slots[node]))
        if node.operation == "read":
            read, index = node.operands
            if read not in self.reads:
                self.reads[read] = read(self.block)
            return self.reads[read][index].value
        operands = [self.value(operand) for operand in node.operands]
        if node.operation == "where":
            operands[:2] = [lanes.emit("less", *operands[:2])]
        return lanes.emit(node.operation, *operands)
