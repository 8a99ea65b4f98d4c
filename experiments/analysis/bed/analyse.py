"""`analyse`: the fields and the structure of a stored run's bed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray

from experiments.analysis.bed import files, tables
from experiments.analysis.bed.force_balance import ForceBalance, ratio
from experiments.analysis.bed.printout import analysis_blocks
from experiments.analysis.bed.samples import WIDTH, bed_fields, chosen_frames
from experiments.analysis.bed.structure import (
    BALL_MEASURES,
    force_distribution,
    has_finite_walls,
    summarise_structure,
)
from experiments.display import Block, Displayed
from experiments.results.plotting import Plotted
from experiments.results.recording import Recording, RunSource
from packing.coarse_graining import Fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BALANCED = 0.05
"""A radial balance that closes no better is that of a bed in motion."""


@dataclass(frozen=True, eq=False)
class Analysis(Displayed, Plotted):
    """The inside of a bed, in SI units and cylindrical axes on the rotor. Compression is positive."""

    summary: dict[str, Any]  # what `--json` prints
    fields: xarray.Dataset  # over r, theta and z: every chamber folded onto the first
    profiles: xarray.Dataset  # the bed's means over r
    balance: xarray.Dataset  # the radial force and its parts, over r
    balls: xarray.Dataset  # ball by ball, in the last frame chosen
    forces: xarray.Dataset  # the distribution of the normal forces

    def blocks(self) -> list[Block]:
        return analysis_blocks(self.summary)

    def figure(self) -> "Figure":
        """Two sections through a chamber, the stresses and their balance, and the bed's structure."""
        from experiments.analysis.bed.plot import analysis_figure

        return analysis_figure(self.fields, self.profiles, self.balance, self.balls, self.forces)

    def save(self, out: str | Path | None = None, *, overwrite: bool = False) -> Path:
        """Write the summary, the arrays, the plot and ParaView's files to `out`, or a new folder in runs/."""
        arrays = {name: getattr(self, name) for name in files.ARRAYS}
        return files.save(self.summary, arrays, self.figure(), out, overwrite=overwrite)


def analyse(
    run: RunSource,
    *,
    frames: Iterable[int] | int | None = None,
    chamber: int | None = None,
    width: float = WIDTH,
) -> Analysis:
    """Coarse-grain a run's bed and measure its structure, as `clutch-dem analyse` does. `save` writes files.

    The mean is over all chambers, or the one `chamber` (from 1), and over `frames`: by default those that a
    torque test averaged, and the last of any other run. `width` is the Gaussian's, in ball diameters.
    """
    recording = Recording(run, chamber)
    chosen = chosen_frames(recording, frames)
    fields, balance = bed_fields(recording, chosen, width), ForceBalance.of(recording, chosen)
    balls = {name: measure.of(recording, recording[chosen[-1]]) for name, measure in BALL_MEASURES.items()}
    forces = force_distribution(recording, chosen)
    summary = {
        "run": str(recording.result.folder),
        "kind": recording.result.kind,
        "balls": len(recording.radius),
        "chambers": recording.chambers.stop - recording.chambers.start,
        "frames": chosen,
        "width_diameters": width,
        "stress_ratio": balance.stress_ratio,
        **_summarise_fields(fields),
        "radial_balance": {"shares": balance.load_shares, "residual": balance.residual},
        **({} if recording.is_ring else _summarise_walls(recording, balance)),
        **summarise_structure(recording, chosen, balls),
        "normal_force": {
            "mean_n": forces.mean,
            "strong_share": forces.strong_share,
            "participation": forces.participation,
        },
        "warnings": _warnings(recording, balance),
    }
    return Analysis(
        _plain(summary),
        fields.labelled(),
        tables.profiles(fields),
        tables.balance(balance),
        tables.balls(recording, chosen[-1], balls),
        tables.forces(forces),
    )


def load_analysis(folder: str | Path) -> Analysis:
    """What `Analysis.save` or `clutch-dem analyse` wrote."""
    summary, arrays = files.load(Path(folder))
    return Analysis(summary, **arrays)


def _summarise_fields(fields: Fields) -> dict[str, float]:
    """Means by mass. The friction's is by pressure, or the unloaded surface would rule it."""
    return {
        "pressure_pa": tables.bed_mean(fields, fields.pressure),
        "mobilised_friction": tables.bed_mean(fields, fields.mobilised_friction, fields.pressure),
        "inertial_number": tables.bed_mean(fields, fields.inertial_number, fields.pressure),
        "granular_temperature_m2_s2": tables.bed_mean(fields, fields.temperature),
    }


def _summarise_walls(recording: Recording, balance: ForceBalance) -> dict[str, Any]:
    """Of the inner and side walls. As in the solver, torque is positive when the input must be driven."""
    sense = -1 if recording.result.case.drive.input == "drum" else 1
    found = {wall: balance.wall_moments(wall) for wall in ("inner", "sides")}
    moments = {wall: (sense * shear, normal) for wall, (shear, normal) in found.items()}
    torque = {wall: shear for wall, (shear, _) in moments.items()}
    summary = recording.result.summary if recording.result.kind == "run" else {}
    solver = summary.get("precision", {}).get("last_fill_torque_nm") or summary.get("torque_nm")
    return {
        "torque_nm": {**torque, "total": sum(torque.values())},
        "solver_torque_nm": solver
        and {**{wall: solver[wall] for wall in torque}, "total": solver["inner"] + solver["sides"]},
        "wall_friction": {wall: ratio(*pair) for wall, pair in moments.items()},
    }


def _warnings(recording: Recording, balance: ForceBalance) -> list[str]:
    warnings = (
        [] if recording.result.summary else ["the run is not finished, so its bed may not have settled"]
    )
    if has_finite_walls(recording):
        warnings.append(
            "the torques are those of the inner and side walls alone, and the local porosity is a little low "
            "at the edges of finite vanes and ribs"
        )
    if recording.result.system.meshes:
        warnings.append(
            "meshes do not bound the Voronoi cells, so the local porosity beside them is too high"
        )
    if balance.residual is None:
        warnings.append("the bed carries no load in these frames, so it has no stress ratios")
    elif balance.residual > BALANCED:
        warnings.append(
            f"the radial balance closes only to {balance.residual:.0%}, so the bed is not at rest: "
            "average over more frames, which output.frames_per_revolution records"
        )
    return warnings


def _plain(value: Any) -> Any:
    """As JSON holds it: what is undefined is None."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else None
    return value
