"""One system on one engine, with the guards on."""

from dem.engines import start_engine
from dem.engines.interface import Stretch, Tally
from dem.guards import check_start, check_stretch
from dem.physics.shafts import Controls
from dem.system import State, System


class Simulation:
    """Steps `system` on from `state`. See `dem.engines.start_engine` for the options and for batches."""

    def __init__(
        self,
        system: System,
        state: State,
        engine: str = "auto",
        threads: int | None = None,
        skin: float | None = None,
    ) -> None:
        check_start(system, state)
        self.system = system
        self.engine = start_engine([system], [state], engine, threads, skin)

    def advance(self, steps: int, controls: Controls) -> Tally:
        """Take `steps` steps; raises SimulationError if they cannot be trusted."""
        stretch = Stretch(steps, controls)
        (tally,) = self.engine.advance([stretch])
        check_stretch(self.system, stretch, tally)
        return tally

    def state(self) -> State:
        return self.engine.state(0)
