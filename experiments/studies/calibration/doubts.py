"""Which fitted inputs the measurements leave open, and which they cannot tell apart.

An input shows only through the part of its effect on the torques that no other input could mimic. Simulated
torques scatter, which lends every input a false effect of known size, so that part must be larger than this.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from dem.system import Floats
from experiments.studies.calibration.inputs import Ladder

CHANCE = 0.01
"""That scatter alone passes for an effect."""
MIMICKED = 0.75
"""Other inputs stand in for one if they explain this share of its squared effect."""
PARTNER = 0.3
"""Of that effect, the least that a partner must bring."""


class Doubts(NamedTuple):
    undetermined: list[str]
    inseparable: list[list[str]]  # groups of inputs that stand in for one another
    notes: list[str]


def find_doubts(ladders: Sequence[Ladder], effects: Floats, factors: Floats | None) -> Doubts:
    """`effects` is (points, inputs): what one rung does to each torque, in standard errors of that."""
    doubts, points = Doubts([], [], []), len(effects)
    groups: list[set[int]] = []
    for index, ladder in enumerate(ladders):
        others = [other for other in range(len(ladders)) if other != index]
        own, rest = effects[:, index], effects[:, others]
        weights = np.linalg.lstsq(rest, own)[0]
        whole, alone = own @ own, np.sum((own - rest @ weights) ** 2)
        is_wide = factors is not None and factors[index] > ladder.widest_factor
        if not is_wide and alone > chdtri(max(points - len(others), 1), CHANCE):
            continue
        doubts.undetermined.append(ladder.name)
        shares = np.abs(weights) * np.linalg.norm(rest, axis=0)
        if whole <= chdtri(points, CHANCE):
            doubts.notes.append(f"the data do not fix the {ladder.words}: it hardly changes these torques")
        elif alone < (1 - MIMICKED) * whole:
            group = {index, *np.array(others)[shares > PARTNER * np.sqrt(whole)].tolist()}
            groups = [each for each in groups if not each & group] + [
                group.union(*(each for each in groups if each & group))
            ]
        else:
            doubts.notes.append(
                f"the data do not fix the {ladder.words} within a factor of {ladder.widest_factor:g}"
            )
    for group in groups:
        members = [ladders[index] for index in sorted(group)]
        doubts.inseparable.append([ladder.name for ladder in members])
        doubts.notes.append(
            f"the data cannot tell {' from '.join(ladder.words for ladder in members)}: they change these "
            "torques alike; hold one, or measure at other slips and fills"
        )
    return doubts
