"""An analysis in a few lines."""

from typing import Any

from experiments.display import Block, Table, rounded

_WALLS = {"inner": "inner wall, M1", "sides": "side walls, M2", "total": "total"}


def analysis_blocks(summary: dict[str, Any]) -> list[Block]:
    frames, what = summary["frames"], "pour" if summary["kind"] == "pack" else "chamber"
    return [
        f"{summary['balls']:,} balls: the mean of {_counted(summary['chambers'], what)} "
        f"and {_counted(len(frames), 'frame')}",
        Table(_stress_rows(summary), title="Stress"),
        _torque_table(summary) if "torque_nm" in summary else "",
        Table(_structure_rows(summary), title="Structure"),
    ]


def _stress_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    balance, pressure = summary["radial_balance"], summary["pressure_pa"]
    shares = dict(zip(("centrifugal", "hoop stress", "other walls"), balance["shares"].values(), strict=True))
    return [
        ("Mean pressure", f"{_figures(pressure and pressure / 1e3)} kPa"),
        ("Over the radial stress", _listed(summary["stress_ratio"], ".2f")),
        ("Load on the drum", _listed(shares, "z.0%")),
        ("Radial balance", f"closes to {_shown(balance['residual'], '.1%')}"),
        ("Mobilised friction", _shown(summary["mobilised_friction"], ".2f")),
        ("Inertial number", _shown(summary["inertial_number"], ".1e")),
        ("Granular temperature", f"{_shown(summary['granular_temperature_m2_s2'], '.1e')} m2/s2"),
    ]


def _torque_table(summary: dict[str, Any]) -> Table:
    columns = {"from the stress": summary["torque_nm"], "from the solver": summary["solver_torque_nm"]}
    columns = {name: torque for name, torque in columns.items() if torque}
    rows = [
        (
            label,
            *(_figures(torque[wall]) for torque in columns.values()),
            _shown(summary["wall_friction"][wall], ".3f") if wall != "total" else "",
        )
        for wall, label in _WALLS.items()
    ]
    return Table(rows, header=("", *columns, "shear/pressure"), title="Torque, N m")


def _structure_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    force, mix = summary["normal_force"], summary["segregation"]
    return [
        (
            "Local porosity",
            f"{_shown(summary['local_porosity'], '.3f')}, "
            f"of the {summary['closed_cell_share']:.0%} of the balls that lie under the surface",
        ),
        ("Contacts per ball", f"{summary['coordination']:.2f}"),
        ("Contacts that slide", _listed(summary["sliding_share"], ".0%")),
        ("Fabric", _listed(summary["fabric"], ".2f")),
        (
            "Normal force",
            f"{_figures(force['mean_n'])} N on average; "
            f"{_shown(force['strong_share'], '.0%')} are above their layer's mean",
        ),
        ("Bond order q6", _shown(summary["bond_order_q6"], ".3f")),
        *([] if mix["radial"] is None else [("Segregation", _listed(mix, "+.2f"))]),
    ]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _listed(values: dict[str, float | None], spec: str) -> str:
    return ", ".join(f"{name} {value:{spec}}" for name, value in values.items() if value is not None) or "-"


def _shown(value: float | None, spec: str) -> str:
    return "-" if value is None else format(value, spec)


def _figures(value: float | None) -> str:
    return "-" if value is None else rounded(value, 3)
