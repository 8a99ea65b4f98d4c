"""The short summary of the validation study."""

from typing import Any

from experiments.display import Block, Table


def findings_blocks(summary: dict[str, Any]) -> list[Block]:
    point, benchmarks = summary["measured_point"], summary["benchmarks"]
    matches = {name: f"friction {mu:.3f} would match" for name, mu in point["implied_friction"].items()}
    torques = [(name, f"{nm:.2f} N m", matches.get(name, "")) for name, nm in point["torque_nm"].items()]
    checks = [check for check in summary["other_solver"] if check["met"] is not None]
    counts = [
        ("Other solver", f"{sum(check['met'] for check in checks)} of {len(checks)} targets met"),
        *(("", _missed(check)) for check in checks if not check["met"]),
        ("Benchmarks", f"{benchmarks['met']} of {benchmarks['run']} met"),
        ("Cases", f"{summary['cases']}, of which {summary['unsteady_cases']} not shown to be steady"),
    ]
    title = f"The measured torque, and the models' at friction {point['assumed_friction']:g}"
    return [
        Table(torques, title=title, align="<><"),
        Table([(t["verdict"], t["claim"]) for t in summary["trends"]], title="The paper's trends"),
        Table(counts),
    ]


def _missed(check: dict[str, Any]) -> str:
    ours = f"{check['ours']['mean']:.3g} +/- {check['ours']['ci95']:.2g}"
    return f"missed: {check['setting']}, {check['quantity']}: {ours} against {check['theirs']:g}"
