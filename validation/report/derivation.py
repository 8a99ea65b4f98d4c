"""The sections that hold each step of the paper's derivation, and the equilibrium model, against the beds."""

from collections.abc import Callable

from validation.equilibrium_runs import building_runs, held_out_runs
from validation.findings.evidence import DIAMETER, FRICTION, MASS, BedStress, Evidence
from validation.findings.held_out import held_out_groups
from validation.report import derivation_plots
from validation.report.document import Picture, Section, Table

_STEPS: list[tuple[str, str, Callable[[BedStress], str]]] = [
    (
        "Porosity of the bed",
        "as poured",
        lambda bed: f"{bed.porosity:.3f} (poured: {bed.run.fill.porosity:.3f})",
    ),
    ("Centrifugal share of the load on the drum", "100%", lambda bed: f"{bed.centrifugal_share:.0%}"),
    ("Hoop stress over radial", "0", lambda bed: f"{bed.hoop_ratio:.2f}"),
    ("Axial stress over radial", "1", lambda bed: f"{bed.axial_ratio:.2f}"),
    ("Friction used on the inner wall", "100%", lambda bed: f"{bed.inner_friction / bed.run[FRICTION]:.0%}"),
    ("Friction used on the side walls", "100%", lambda bed: f"{bed.side_friction / bed.run[FRICTION]:.0%}"),
    ("M1 over the published", "1", lambda bed: f"{bed.run.inner.mean / bed.run.model('paper').inner:.2f}"),
    ("M2 over the published", "1", lambda bed: f"{bed.run.sides.mean / bed.run.model('paper').sides:.2f}"),
    ("Check: the radial balance closes to", "", lambda bed: f"{bed.residual:.1%}"),
]


def derivation(evidence: Evidence) -> Section:
    beds = evidence.stresses
    heaviest_published = max(run[MASS] for run in evidence.matrix)
    shown = list(
        {
            bed.run[MASS]: bed for bed in beds if bed.run[MASS] == heaviest_published or bed is beds[-1]
        }.values()
    )
    listed = [beds[0], *shown] if beds[0] is not shown[0] else shown
    balls = f"{beds[0].run[DIAMETER]:g} mm balls"
    return Section(
        "The derivation, step by step",
        [
            "The paper takes the fill as an even ring, adds up its centrifugal force to get the load on the "
            "drum, takes a fluid's pressure for that on the side walls, and lets every wall contact slide. "
            "The fields below are coarse-grained from the end of each run, and averaged round the drum.",
            Picture(
                "derivation",
                f"Three steps, with {balls}. The bed is heaped, so its surface is not sharp. The paper "
                "leaves out the load that the hoop stress adds, and its side pressure does not vanish at "
                "the surface.",
                derivation_plots.steps(shown),
            ),
            Picture(
                "stress-ratios",
                f"What the paper assumes and what the beds show, with {balls}. The equilibrium model's "
                "ratios are those of an even ring, so they also stand for the heap.",
                derivation_plots.assumptions(beds),
            ),
            Table(
                "steps",
                ["Step", "The paper", *(f"DEM, {bed.run[MASS]:g} kg" for bed in listed)],
                [[step, assumed, *map(found, listed)] for step, assumed, found in _STEPS],
            ),
        ],
    )


def held_out() -> Section:
    rows = [
        [
            *(
                group.clutches,
                group.part,
                f"{group.within_target} of {group.count} within {group.target:.0%}",
            ),
            *(f"{group.mean_error:+z.1%}", f"{group.rms_error:.1%}", f"{group.worst_error:+.1%}"),
            f"{group.rms_noise:.1%}",
        ]
        for group in held_out_groups()
    ]
    headings = ["Clutches", "Torque", "Target", "Mean error", "RMS error", "Worst error", "DEM's own noise"]
    return Section(
        "The equilibrium model on other clutches",
        [
            f"The model's constants were fitted to the wall stresses of {len(building_runs())} random "
            f"clutches. It was then tested on {len(held_out_runs())} others, whose simulated torques come "
            "with the package: this study does not run them again. DEM's own noise is the standard error of "
            "a clutch's mean.",
            Picture(
                "held-out",
                "The equilibrium model against the mean of two to six random fills of each clutch. The "
                "band is the target, and each bar is the standard error of that mean.",
                derivation_plots.held_out_errors(held_out_runs()),
            ),
            Table("held-out-errors", headings, rows),
            Picture(
                "wedged-rows",
                "Why narrow drums are hard, from the clutches that the model was fitted to. The pressure on "
                "the sides swings once for each row of balls that fits the width.",
                derivation_plots.wedged_rows(building_runs()),
            ),
        ],
    )
