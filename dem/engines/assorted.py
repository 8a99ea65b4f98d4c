"""A batch of unlike systems, on an engine that compiles its loops for one kind."""

from collections.abc import Callable, Sequence

from dem.engines.interface import Engine, Stretch, Tally
from dem.system import State, System


def by_makeup(
    systems: Sequence[System], states: Sequence[State], start: Callable[[list[System], list[State]], Engine]
) -> Engine:
    """One engine for each makeup in the batch, and one for each system that has meshes."""
    kinds: dict[object, list[int]] = {}
    for index, system in enumerate(systems):
        kinds.setdefault(index if system.meshes else system.makeup, []).append(index)
    engines = [start([systems[i] for i in own], [states[i] for i in own]) for own in kinds.values()]
    return engines[0] if len(engines) == 1 else _Assorted(engines, list(kinds.values()))


class _Assorted:
    def __init__(self, engines: list[Engine], members: list[list[int]]) -> None:
        self.name = engines[0].name
        self._parts = list(zip(engines, members, strict=True))

    @property
    def list_builds(self) -> int:
        return sum(engine.list_builds for engine, _ in self._parts)

    def advance(self, stretches: Sequence[Stretch]) -> list[Tally]:
        for stretch in stretches:
            stretch.check()
        tallies: dict[int, Tally] = {}
        for engine, own in self._parts:
            tallies.update(zip(own, engine.advance([stretches[index] for index in own]), strict=True))
        return [tallies[index] for index in range(len(stretches))]

    def state(self, index: int) -> State:
        return next(engine.state(own.index(index)) for engine, own in self._parts if index in own)
