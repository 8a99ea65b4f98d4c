"""A job: one case, the rig that now runs it, its folder, and what it writes there on the way."""

import math
import time
from pathlib import Path
from typing import Any

from dem import PHYSICS_VERSION
from dem.engines.interface import Stretch, Tally
from dem.errors import InputError, SimulationError
from dem.guards import check_start, find_fault
from dem.physics.shafts import Controls
from dem.system import State
from experiments.case import Case
from experiments.results.failure import FAILURE
from experiments.results.folder import CHECKPOINT, INPUTS, REQUEST
from experiments.results.frames import frame_paths, write_frame
from experiments.results.input_files import read_inputs, write_inputs
from experiments.results.result import Result, load_result, save_result, stored_case
from experiments.results.series import Series
from experiments.results.storage import reading_hdf5, reading_json, write_json, writing_hdf5
from experiments.rigs import RIGS, rig_class
from experiments.rigs.rig import Rig
from experiments.running.corrections import Numerics, corrected, is_tolerable, numerics_warnings
from experiments.running.fills import Fill, Fills, fill_seed
from experiments.running.memory import check_count, check_memory

_CARRIED = ("corrections", "fills", "expected_fills")


def check_job(kind: str, case: Case) -> None:
    """Refuse a case that the rig cannot run or this machine cannot hold."""
    rig = rig_class(kind)
    rig.check(case)
    balls = rig.size(case)[0]
    check_count(kind, case, balls)
    check_memory(kind, case, balls)


def fill_rig(kind: str, case: Case) -> tuple[Rig, State]:
    """A new rig and its first state."""
    system, state = rig_class(kind).build(case)
    check_start(system, state)
    return rig_class(kind)(case, system, Series(), {}), state


def save_request(folder: Path, kind: str, case: Case, engine: str) -> None:
    """What was asked for. It lets a run that is killed before its first checkpoint be resumed."""
    if case.files:
        with writing_hdf5(folder / INPUTS, "inputs") as file:
            write_inputs(file, case)
    write_json(
        folder / REQUEST, "request", {"kind": kind, "engine": engine, "case": case.model_dump(mode="json")}
    )


class Job:
    """`case` is what was asked for. The rig's own case has the seed and the numerics of the present try.

    A job begins again, with a new rig, to correct its numerics or to add a fill. Each rig's memory carries
    the `corrections` and `fills` before it, so that checkpoints hold them.
    """

    def __init__(self, rig: Rig, state: State, folder: Path, last_engine: str = "auto") -> None:
        self.rig, self.case, self.folder, self.last_engine = rig, rig.case, folder, last_engine
        self._first_state: State | None = state
        self._saved_at = -math.inf

    @classmethod
    def resumed(cls, folder: Path) -> "Job":
        """The unfinished job in `folder`: from its checkpoint, or from the start if it has none yet."""
        if not (folder / CHECKPOINT).exists():
            inputs = {}
            if (folder / INPUTS).exists():
                with reading_hdf5(folder / INPUTS, "inputs") as file:
                    inputs = read_inputs(file)
            with reading_json(folder / REQUEST, "request") as request:
                kind, engine = request["kind"], request["engine"]
                case = stored_case(request["case"], folder / REQUEST, inputs)
            check_memory(kind, case, rig_class(_known(kind, folder)).size(case)[0])
            return cls(*fill_rig(kind, case), folder, engine)
        saved = load_result(folder / CHECKPOINT)
        if (physics := saved.versions["physics"]) != PHYSICS_VERSION:
            raise InputError(
                f"{folder} was started with physics version {physics}, not {PHYSICS_VERSION}: "
                f"resume it with clutch-dem {saved.versions['clutch-dem']}, or start it again"
            )
        check_memory(saved.kind, saved.case, len(saved.system.radius))
        tried = _case_to_try(saved.case, saved.memory)
        rig = rig_class(_known(saved.kind, folder))(tried, saved.system, saved.series, saved.memory)
        job = cls(rig, saved.state, folder, saved.engine)
        job.case = saved.case
        return job

    @property
    def is_waiting(self) -> bool:
        """Whether it holds a state that no engine has taken yet."""
        return self._first_state is not None

    @property
    def activity(self) -> str:
        fill = len(self._fills)
        tries = 1 + sum(correction["fill"] == fill + 1 for correction in self._corrections)
        return self.rig.phase + f", fill {fill + 1}" * (fill > 0) + f", try {tries}" * (tries > 1)

    def fraction_done(self) -> float:
        done = len(self._fills)
        expected = self.rig.memory.get("expected_fills", 1)
        return (done + self.rig.fraction_done()) / expected

    def wait_in(self, state: State) -> None:
        self._first_state = state

    def take_first_state(self) -> State:
        """Hands the state over to an engine; a large one is not worth holding twice."""
        state, self._first_state = self._first_state, None
        assert state is not None
        return state

    def note_start(self, state: State, controls: Controls) -> None:
        from dem.budget import energy

        for path in frame_paths(self.folder):  # An earlier try's, or an earlier fill's.
            path.unlink()
        self.rig.memory.update(first_energy=energy(self.rig.system, state, controls).total, stepping_s=0.0)

    def record(self, stretch: Stretch, tally: Tally, seconds: float, engine: str) -> None:
        """Keep a stretch, or begin again if it shows the numerics wrong. Raises if that cannot help."""
        rig = self.rig
        if fault := find_fault(rig.system, stretch, tally):
            numerics = Numerics(rig.stiffness_scale(rig.case), rig.case.solver.time_step_scale)
            wedged = rig.is_wedged(stretch, tally)
            size_ratio = float(rig.system.radius.max()) / rig.system.smallest_radius
            if not is_tolerable(fault, numerics, wedged=wedged, size_ratio=size_ratio):
                better = corrected(self.case, numerics, fault, wedged=wedged)
                correction = {"fill": len(self._fills) + 1, "cause": fault.finding, **better._asdict()}
                self._begin_again(engine, corrections=[*self._corrections, correction])
                return
        rig.record(stretch, tally)
        rig.memory["stepping_s"] += seconds

    def frame_is_due(self) -> bool:
        rate = self.case.output.frames_per_revolution / self.rig.period
        if not self.rig.series.samples:
            return rate > 0
        before, now = (0.0, *self.rig.series["time"][-2:])[-2:]
        return math.floor(now * rate + 1e-6) > math.floor(before * rate + 1e-6)

    def checkpoint_is_due(self) -> bool:
        return time.monotonic() - self._saved_at >= self.case.output.checkpoint_interval_s

    def save_frame(self, state: State, stretch: Stretch) -> None:
        write_frame(self.folder, self.rig.series.samples, self.rig.system, state, stretch.controls.dt)

    def save_checkpoint(self, state: State, engine: str) -> None:
        save_result(self._result(state, engine, {}))
        self._saved_at = time.monotonic()

    def finish(self, state: State, engine: str) -> Result | None:
        """Summarise the run and store its result; or, if its precision needs another fill, begin that."""
        summary = self._summary(state, engine)
        if (estimates := self.rig.estimates()) and self.case.solver.precision:
            done = [*self._fills, Fill(summary=summary, estimates=estimates)]
            fills = Fills(self.case, done, self.rig.negligible)
            if not fills.are_enough:
                self._begin_again(engine, fills=done, expected_fills=min(fills.needed, fills.most))
                return None
            summary = fills.summary()
        summary["corrections"] = self._corrections
        summary["warnings"] = [*summary.get("warnings", ()), *numerics_warnings(summary)]
        result = self._result(state, engine, summary)
        save_result(result)
        for name in (CHECKPOINT, FAILURE):
            (self.folder / name).unlink(missing_ok=True)
        return result

    @property
    def _corrections(self) -> list[dict[str, Any]]:
        return self.rig.memory.get("corrections", [])

    @property
    def _fills(self) -> list[Fill]:
        return self.rig.memory.get("fills", [])

    def _begin_again(self, engine: str, **news: Any) -> None:
        memory = {key: value for key, value in self.rig.memory.items() if key in _CARRIED} | news
        try:
            self.rig, state = fill_rig(self.rig.kind, _case_to_try(self.case, memory))
        except InputError as error:  # A nearly full chamber may take one random fill and not the next.
            raise SimulationError(str(error)) from None
        self.rig.memory.update(memory)
        self.wait_in(state)
        self.save_checkpoint(state, engine)

    def _summary(self, state: State, engine: str) -> dict[str, Any]:
        rig, series = self.rig, self.rig.series
        balls, steps = len(rig.system.radius), int(series["steps"].sum())
        part = {}
        if series.scale_up > 1:
            part = {"simulated_chambers": rig.case.solver.chambers, "simulated_balls": balls}
        return {
            "balls": round(series.scale_up * balls),
            "mass_kg": series.scale_up * float(rig.system.mass.sum()),
            **part,
            "engine": engine,
            **rig.summarise(state),
            "stiffness_scale": rig.stiffness_scale(rig.case),
            "largest_overlap": float(series["peak_overlap"].max() / (2 * rig.system.smallest_radius)),
            "time_step_s": float(series["time_step"][-1]),
            "steps": steps,
            "ball_steps_per_s": balls * steps / rig.memory["stepping_s"],
        }

    def _result(self, state: State, engine: str, summary: dict[str, Any]) -> Result:
        rig = self.rig
        wall_names = rig.wall_names[: len(rig.system.walls[0])]
        return Result(
            rig.kind,
            self.case,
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


def _case_to_try(case: Case, memory: dict[str, Any]) -> Case:
    """With the seed of the next fill and the numerics of the last correction."""
    changes = {"seed": fill_seed(case.solver.seed, len(memory.get("fills", ())))}
    for correction in memory.get("corrections", [])[-1:]:
        changes.update({key: correction[key] for key in Numerics._fields})
    return case.model_copy(update={"solver": case.solver.model_copy(update=changes)})


def _known(kind: str, folder: Path) -> str:
    if kind not in RIGS:
        raise InputError(f"{folder} holds a run of kind {kind!r}, which this clutch-dem lacks: upgrade it")
    return kind
