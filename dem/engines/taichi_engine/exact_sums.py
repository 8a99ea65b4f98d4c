"""The torque on a free shaft, summed over all its contacts within one pass on a GPU.

Each torque is cut into signed digits of a fixed scale, and those are added as integers. That is exact, so the
order of the threads changes no bit. The digits resolve 2e-22 N m, and hold 4 million contacts a shaft.
"""

from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import Fixed, Index, Kernel
from dem.engines.taichi_engine.tracing import QUAD, cast

BASE, QUADS = 2.0**12, 2  # The first digit counts BASE N m.
COPIES = 4  # of each sum, so that fewer threads queue at one address
DIGIT_ROWS = 2 * COPIES * QUADS


@ti.func
def add_torque(a: Kernel, group: Index, shaft: Index, slot: Index, torque: ti.f64) -> None:
    rest, row = torque * (1 / BASE), group * DIGIT_ROWS + (shaft * COPIES + (slot & (COPIES - 1))) * QUADS
    for place in ti.static(range(QUADS * QUAD)):
        digit = ti.floor(rest + 0.5)
        rest = (rest - digit) * BASE
        if digit != 0.0:
            ti.atomic_add(a.digits[row + place // QUAD][place % QUAD], ti.cast(digit, ti.i32))


@ti.func
def taken_torque(a: Kernel, group: Index, shaft: Fixed) -> ti.f64:
    """The sum, which is left at zero."""
    torque = 0.0
    for part in ti.static(range(QUADS - 1, -1, -1)):
        digits = ti.Vector([0.0, 0.0, 0.0, 0.0])
        for copy in range(shaft * COPIES, (shaft + 1) * COPIES):
            row = group * DIGIT_ROWS + copy * QUADS + part
            digits = digits + cast(a.digits[row], ti.f64)
            a.digits[row] = ti.Vector([0, 0, 0, 0])
        for place in ti.static(range(QUAD - 1, -1, -1)):
            torque = torque * (1 / BASE) + digits[place]
    return torque * BASE
