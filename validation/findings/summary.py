"""The study's conclusions as plain JSON."""

from dataclasses import asdict
from typing import Any

from validation.equilibrium import TORQUE_MODELS
from validation.findings.comparisons import implied_frictions, pour_checks, torque_checks
from validation.findings.evidence import FRICTION, Evidence
from validation.findings.trends import judge_trends
from validation.published import MEASURED_TORQUE


def summarise(evidence: Evidence) -> dict[str, Any]:
    run, implied = evidence.measured_case, implied_frictions(evidence)
    pours = [*evidence.pours, *(pour for _, pour in evidence.peer_pours)]
    steady = [each.steady for each in evidence.torque_runs] + [pour.steady for pour in pours]
    return {
        "scope": evidence.scope,
        "measured_point": {
            "assumed_friction": run[FRICTION],
            "torque_nm": {
                "measured": MEASURED_TORQUE.total,
                "dem": run.total.mean,
                "dem_breakaway": evidence.breakaway.torque.mean,
                **{name: run.model(name).total for name in TORQUE_MODELS},
            },
            "torque_ci95_nm": {"dem": run.total.ci95, "dem_breakaway": evidence.breakaway.torque.ci95},
            "implied_friction": {name: value.mean for name, value in implied.items()},
            "implied_friction_ci95": {name: value.ci95 for name, value in implied.items() if value.ci95},
        },
        "trends": [asdict(trend) for trend in judge_trends(evidence)],
        "other_solver": [asdict(check) for check in torque_checks(evidence) + pour_checks(evidence)],
        "benchmarks": {"run": len(evidence.benchmarks), "met": sum(b.agrees for b in evidence.benchmarks)},
        "cases": len(steady),
        "unsteady_cases": steady.count(False),
        "tables": [
            {"name": table.name, "kind": table.kind, "rows": len(table.rows), "notes": table.notes}
            for table in (overlay.table for overlay in evidence.overlays)
        ],
    }
