"""A job: one rig, its folder, and what it writes there on the way."""

import math
import time
from pathlib import Path
from typing import Any

from dem import PHYSICS_VERSION
from dem.engines.interface import Stretch
from dem.errors import InputError
from dem.guards import check_start
from dem.machine import free_memory
from dem.physics.shafts import Controls
from dem.system import State
from experiments.case import Case
from experiments.results.failure import FAILURE
from experiments.results.folder import CHECKPOINT, REQUEST
from experiments.results.frames import write_frame
from experiments.results.result import Result, load_result, save_result, stored_case
from experiments.results.series import Series
from experiments.results.storage import reading_json, write_json
from experiments.rigs import RIGS, rig_class
from experiments.rigs.rig import Rig

BYTES_PER_BALL = 1000


def check_job(kind: str, case: Case) -> None:
    """Refuse a case that the rig cannot run or this machine cannot hold."""
    rig = rig_class(kind)
    rig.check(case)
    check_memory(rig.size(case)[0])


def check_memory(balls: int) -> None:
    if (needed := balls * BYTES_PER_BALL) > (free := free_memory()):
        raise InputError(
            f"{balls:,} balls need about {needed / 1e9:.2g} GB but {free / 1e9:.2g} GB is free: "
            "use fewer balls or a larger machine"
        )


def fill_rig(kind: str, case: Case) -> tuple[Rig, State]:
    """A new rig and its first state."""
    system, state = rig_class(kind).build(case)
    check_start(system, state)
    return rig_class(kind)(case, system, Series(), {}), state


def save_request(folder: Path, kind: str, case: Case, engine: str) -> None:
    """What was asked for. It lets a run that is killed before its first checkpoint be resumed."""
    write_json(
        folder / REQUEST, "request", {"kind": kind, "engine": engine, "case": case.model_dump(mode="json")}
    )


class Job:
    def __init__(self, rig: Rig, state: State, folder: Path, last_engine: str = "auto") -> None:
        self.rig, self.folder, self.last_engine = rig, folder, last_engine
        self._first_state: State | None = state
        self._saved_at = -math.inf

    @classmethod
    def resumed(cls, folder: Path) -> "Job":
        """The unfinished job in `folder`: from its checkpoint, or from the start if it has none yet."""
        if not (folder / CHECKPOINT).exists():
            with reading_json(folder / REQUEST, "request") as request:
                kind, engine = request["kind"], request["engine"]
                case = stored_case(request["case"], folder / REQUEST)
            return cls(*fill_rig(_known(kind, folder), case), folder, engine)
        saved = load_result(folder / CHECKPOINT)
        if (physics := saved.versions["physics"]) != PHYSICS_VERSION:
            raise InputError(
                f"{folder} was started with physics version {physics}, not {PHYSICS_VERSION}: "
                f"resume it with clutch-dem {saved.versions['clutch-dem']}, or start it again"
            )
        rig = rig_class(_known(saved.kind, folder))(saved.case, saved.system, saved.series, saved.memory)
        return cls(rig, saved.state, folder, saved.engine)

    def take_first_state(self) -> State:
        """Hands the state over to an engine; a large one is not worth holding twice."""
        state, self._first_state = self._first_state, None
        assert state is not None
        return state

    def note_start(self, state: State, controls: Controls) -> None:
        from dem.budget import energy

        self.rig.memory.update(first_energy=energy(self.rig.system, state, controls).total, stepping_s=0.0)

    def frame_is_due(self) -> bool:
        rate = self.rig.case.output.frames_per_revolution / self.rig.period
        if not self.rig.series.samples:
            return rate > 0
        before, now = (0.0, *self.rig.series["time"][-2:])[-2:]
        return math.floor(now * rate + 1e-6) > math.floor(before * rate + 1e-6)

    def checkpoint_is_due(self) -> bool:
        return time.monotonic() - self._saved_at >= self.rig.case.output.checkpoint_interval_s

    def save_frame(self, state: State, stretch: Stretch) -> None:
        write_frame(self.folder, self.rig.series.samples, self.rig.system, state, stretch.controls.dt)

    def save_checkpoint(self, state: State, engine: str) -> None:
        save_result(self._result(state, engine, {}))
        self._saved_at = time.monotonic()

    def finish(self, state: State, engine: str) -> Result:
        """Summarise the run and store its result."""
        rig, series = self.rig, self.rig.series
        balls, steps = len(rig.system.radius), int(series["steps"].sum())
        summary = {
            "balls": balls,
            "mass_kg": float(rig.system.mass.sum()),
            "engine": engine,
            **rig.summarise(state),
            "largest_overlap": float(series["peak_overlap"].max() / (2 * rig.system.smallest_radius)),
            "time_step_s": float(series["time_step"][-1]),
            "steps": steps,
            "ball_steps_per_s": balls * steps / rig.memory["stepping_s"],
        }
        result = self._result(state, engine, summary)
        save_result(result)
        for name in (CHECKPOINT, FAILURE):
            (self.folder / name).unlink(missing_ok=True)
        return result

    def _result(self, state: State, engine: str, summary: dict[str, Any]) -> Result:
        rig = self.rig
        wall_names = rig.wall_names[: len(rig.system.walls[0])]
        return Result(
            rig.kind,
            rig.case,
            engine,
            summary,
            rig.system,
            state,
            rig.series,
            wall_names,
            rig.phases,
            self.folder,
            rig.memory,
        )


def _known(kind: str, folder: Path) -> str:
    if kind not in RIGS:
        raise InputError(f"{folder} holds a run of kind {kind!r}, which this clutch-dem lacks: upgrade it")
    return kind
