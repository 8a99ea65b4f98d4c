"""A user's contact law, recorded as the arithmetic that it does.

The record is plain data. It can be stored, hashed and sent to another process, and replaying it runs none of
the user's code, so a run resumes without the script that began it.
"""

import json
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, Self, TypeAlias

from dem.errors import InputError
from dem.physics.algebra import Real, Traced, Vec3, maximum, minimum, sqrt, where
from dem.physics.contact_law import (
    ContactLaw,
    CoreLaw,
    History,
    Kinematics,
    Reduced,
    Response,
    stored_energy,
)
from dem.physics.records import blank, choose, flatten, unflatten, width

FORMAT_VERSION = 1
MOST_STEPS = 2000
Operand: TypeAlias = int | float
"""An int numbers an input or the result of a step. A float is a constant."""
Step: TypeAlias = tuple[str, tuple[Operand, ...]]

_OPERATIONS: dict[str, tuple[int, Callable[..., Real]]] = {
    "add": (2, operator.add),
    "sub": (2, operator.sub),
    "mul": (2, operator.mul),
    "div": (2, operator.truediv),
    "neg": (1, operator.neg),
    "sqrt": (1, sqrt),
    "max": (2, maximum),
    "min": (2, minimum),
    "less": (2, operator.lt),
    "where": (3, where),
}
_HISTORY = blank(History)._replace(twist=0.0, slipping=0.0)
_INPUTS = (blank(ContactLaw), blank(Reduced), blank(Kinematics), _HISTORY, 0.0)
_OUTPUTS = blank(Response)._replace(history=_HISTORY, energy=0.0)
_RULES = "use + - * /, < and >, and sqrt, minimum, maximum and where from clutch_dem.solver"


@dataclass(frozen=True, eq=False)
class Formula:
    """Called as `hertz_mindlin` is. Its response is zero wherever the overlap is."""

    name: str
    steps: tuple[Step, ...]
    outputs: tuple[Operand, ...]

    @classmethod
    def of(cls, law: CoreLaw) -> Self:
        """Call `law` once, on values that note what is done with them."""
        if isinstance(law, cls):
            return law
        name, steps = getattr(law, "__name__", type(law).__name__), []

        def note(operation: str, *operands: Any) -> _Result:
            steps.append((operation, tuple(map(_operand, operands))))
            if len(steps) > MOST_STEPS:
                raise ValueError(f"it takes over {MOST_STEPS:,} operations")
            return _Result(width(_INPUTS) + len(steps) - 1)

        inputs = unflatten(_INPUTS, (Traced(_Result(index), note) for index in count()))
        try:
            outputs = tuple(map(_operand, flatten(_completed(law(*inputs), inputs[2], inputs[3]))))
            return cls(name, tuple(steps), outputs)._checked()
        except (TypeError, ValueError) as error:
            raise InputError(f"the contact law {name} cannot be compiled: {error}; {_RULES}") from error

    @classmethod
    def from_text(cls, text: str) -> Self:
        try:
            version, name, steps, outputs = json.loads(text)
            if version != FORMAT_VERSION:
                raise ValueError
            return cls(str(name), tuple((step, tuple(of)) for step, of in steps), tuple(outputs))._checked()
        except (TypeError, ValueError, KeyError, RecursionError):
            raise InputError("this is not a recorded contact law: pass the law's Python function") from None

    def __eq__(self, other: object) -> bool:
        # By text, because the operands 1 and 1.0 differ.
        return isinstance(other, Formula) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    @cached_property
    def text(self) -> str:
        return json.dumps([FORMAT_VERSION, self.name, self.steps, self.outputs], separators=(",", ":"))

    def __call__(
        self, law: ContactLaw, reduced: Reduced, motion: Kinematics, history: History, dt: Real
    ) -> Response:
        values = flatten((law[: width(ContactLaw)], reduced, motion, history, dt))

        def value(operand: Operand) -> Real:
            return values[operand] if isinstance(operand, int) else operand

        for operation, operands in self.steps:
            values.append(_OPERATIONS[operation][1](*map(value, operands)))
        return choose(motion.overlap > 0.0, unflatten(_OUTPUTS, map(value, self.outputs)), _OUTPUTS)

    def _checked(self) -> Self:
        """Each operand is a finite constant or an earlier value, and only `where` takes a comparison."""
        is_test = [False] * width(_INPUTS)
        if len(self.steps) > MOST_STEPS:
            raise ValueError("it is too long")
        for operation, operands in (*self.steps, ("", self.outputs)):
            if len(operands) != (_OPERATIONS[operation][0] if operation else width(_OUTPUTS)):
                raise ValueError("its forces, torques and springs must be vectors, and the rest numbers")
            for place, operand in enumerate(operands):
                if not (0 <= operand < len(is_test) if isinstance(operand, int) else math.isfinite(operand)):
                    raise ValueError("it holds a number that is not finite")
                if (isinstance(operand, int) and is_test[operand]) != (operation == "where" and place == 0):
                    raise ValueError("a comparison can only be the first argument of where")
            is_test.append(operation == "less")
        return self


@dataclass(frozen=True)
class _Result:
    index: int


def _operand(value: Any) -> Operand:
    value = value.value if isinstance(value, Traced) else value
    return value.index if isinstance(value, _Result) else float(value)


def _completed(response: Any, motion: Kinematics, before: History) -> Response:
    """With the optional fields that the user left out."""
    if not isinstance(response, Response) or not isinstance(response.history, History):
        raise TypeError("it must return a Response, whose history is a History")
    if not all(isinstance(v, Vec3) for v in (*response[1:3], *response.history[:2])):
        raise TypeError("shear_force, rolling_torque and the two springs must each be a Vec3")
    history = History(
        *(old if new is None else new for new, old in zip(response.history, before, strict=True))
    )
    response = response._replace(history=history, part_heat=None)
    return response._replace(energy=stored_energy(motion.overlap, response))
