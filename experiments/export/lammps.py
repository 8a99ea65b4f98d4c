"""The text formats of LAMMPS and LIGGGHTS, in `units si`."""

from pathlib import Path

import numpy as np

from experiments.case.schema import MM
from experiments.export.selection import Selection
from experiments.results.frames import Snapshot
from experiments.results.storage import FORMAT_VERSION

DUMP_COLUMNS = "id type mol x y z vx vy vz omegax omegay omegaz radius mass contact_force"
BOX_MARGIN = 1.05


def write_dump(selection: Selection, path: Path) -> None:
    """The timestep is the frame's number, and `mol` the chamber."""
    recording, ids = selection.recording, selection.ids
    with path.open("w", encoding="ascii", newline="\n") as file:
        for frame, snapshot in zip(selection.frames, selection.snapshots(), strict=True):
            file.write(
                f"ITEM: TIMESTEP\n{frame}\nITEM: NUMBER OF ATOMS\n{len(ids)}\nITEM: BOX BOUNDS ff ff ff\n"
            )
            np.savetxt(file, _box(selection, snapshot), "%.9g")
            file.write(f"ITEM: ATOMS {DUMP_COLUMNS}\n")
            motion = snapshot.position, snapshot.velocity, snapshot.spin
            labels = ids, np.ones(len(ids)), recording.chamber + 1
            np.savetxt(
                file,
                np.column_stack([*labels, *motion, recording.radius, recording.mass, snapshot.ball_loads]),
                "%.9g",
            )


def write_data(selection: Selection, path: Path) -> None:
    """For `atom_style sphere`. The format has no place for walls or contact history."""
    recording, ids, (snapshot,) = selection.recording, selection.ids, selection.snapshots()
    shafts, density = snapshot.shafts, recording.mass / (4 / 3 * np.pi * recording.radius**3)
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(
            f"clutch-dem export, format {FORMAT_VERSION}; si, {selection.axes} axes; time {shafts.time:.9g}, "
            f"rotor angle {shafts.rotor_angle % (2 * np.pi):.12g}, rotor speed {shafts.rotor_speed:.12g}, "
            f"drum speed {shafts.drum_speed:.12g}, "
            f"drum lead {snapshot.lead:.12g}\n\n"
            f"{len(ids)} atoms\n1 atom types\n\n"
        )
        for axis, (low, high) in zip("xyz", _box(selection, snapshot), strict=True):
            file.write(f"{low:.9g} {high:.9g} {axis}lo {axis}hi\n")
        file.write("\nAtoms # sphere\n\n")  # OVITO cannot guess the style.
        columns = ids, np.ones(len(ids)), 2 * recording.radius, density, snapshot.position
        np.savetxt(file, np.column_stack(columns), "%.15g")
        file.write("\nVelocities\n\n")
        np.savetxt(file, np.column_stack([ids, snapshot.velocity, snapshot.spin]), "%.15g")


def _box(selection: Selection, snapshot: Snapshot) -> np.ndarray:
    """Low and high along x, y and z: the drum, and any heap above it."""
    drum = selection.recording.result.case.drum
    reach = np.array([drum.radius_mm, drum.radius_mm, drum.width_mm / 2]) * MM
    top = (snapshot.position + selection.recording.radius[:, None]).max(axis=0)
    return BOX_MARGIN * np.column_stack([-reach, np.maximum(reach, top)])
