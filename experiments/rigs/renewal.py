"""How many revolutions a bed takes to forget its arrangement.

A torque series cannot show this: a frozen bed gives a steady one, and another fill gives another. So pairs
of neighbours are followed until most of them have parted, and then new pairs are chosen.
"""

import math
from typing import Any

import numpy as np

from dem.system import Floats

PAIRS = 256
PARTED = 1.5
"""Two balls have parted at this many times their first distance."""
KEPT_SHARE = 1 / math.e


class Renewal:
    """It keeps all that it knows in `memory`, as plain JSON."""

    def __init__(self, memory: dict[str, Any]) -> None:
        self.memory = memory

    @property
    def revolutions(self) -> int | None:
        """The last renewal's length, or more if the present one is slower. None before the first."""
        last = self.memory.get("last")
        return last and max(last, self.memory["age"] + 1)

    def look(self, position: Floats) -> None:
        """Call it once a revolution."""
        memory = self.memory
        if "pairs" in memory:
            memory["age"] += 1
            first, second = np.transpose(memory["pairs"])
            apart = np.linalg.norm(position[first] - position[second], axis=1)
            if np.mean(apart < PARTED * np.array(memory["distances"])) > KEPT_SHARE:
                return
            memory["last"] = memory["age"]
        if len(position) > 1:
            self._choose_pairs(position)

    def _choose_pairs(self, position: Floats) -> None:
        from scipy.spatial import KDTree

        balls = np.arange(0, len(position), math.ceil(len(position) / PAIRS))
        distances, pairs = KDTree(position).query(position[balls], 2)
        self.memory.update(pairs=np.asarray(pairs).tolist(), distances=np.asarray(distances)[:, 1].tolist())
        self.memory["age"] = 0
