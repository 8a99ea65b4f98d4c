import math

import numpy as np
import pytest

from packing.bed import measure_bed

DRUM, WIDTH, VANES, THICKNESS = 200.0, 10.0, 6, 2.0
CUBIC = 1 - math.pi / 6


def cubic_bed(layers_at):
    """Unit balls stacked between the vanes, `layers_at(share of the arc)` deep."""
    rows = []
    for chamber in range(VANES):
        for layer in range(8):
            distance = DRUM - 0.5 - layer
            margin, step = math.asin((THICKNESS + 1) / 2 / distance), 2 * math.asin(0.4999 / distance)
            angles = np.arange(margin, 2 * math.pi / VANES - margin, step)
            kept = angles[layers_at(angles * VANES / (2 * math.pi)) > layer] + 2 * math.pi * chamber / VANES
            rows += [
                (distance * math.cos(a), distance * math.sin(a), z - 4.5, chamber)
                for a in kept
                for z in range(10)
            ]
    return np.array(rows)


def measure(rows):
    return measure_bed(
        rows[:, :3], 0.5, rows[:, 3], drum_radius=DRUM, width=WIDTH, vanes=VANES, vane_thickness=THICKNESS
    )


@pytest.mark.parametrize("layers", [1, 2, 3])
def test_an_even_stack_is_as_deep_as_its_layers(layers):
    bed = measure(cubic_bed(lambda share: np.full_like(share, layers)))
    assert bed.porosity == pytest.approx(CUBIC, abs=0.005)
    assert (1 - bed.gap_factor) * DRUM == pytest.approx(layers, rel=0.01)
    assert bed.mean_layers == pytest.approx(layers, rel=0.11)
    assert bed.deepest_layers == layers
    assert bed.mass_centre_radius == pytest.approx(DRUM - layers / 2, abs=0.02)


def test_a_heap_beside_bare_drum_has_the_porosity_of_its_packing():
    bed = measure(cubic_bed(lambda share: 12 * (0.5 - share)))
    assert bed.porosity == pytest.approx(CUBIC, abs=0.01)
    assert (1 - bed.gap_factor) * DRUM == pytest.approx(21 / 12, rel=0.03)


def test_drum_left_bare_along_the_axis_is_not_pore_space():
    rows = cubic_bed(np.ones_like)
    bed = measure(rows[(rows[:, 2] > -3) & (abs(rows[:, 2] - 1.5) > 1.2)])
    assert bed.porosity == pytest.approx(CUBIC, abs=0.005)
    assert bed.mean_layers == pytest.approx(0.5, abs=0.01)


def test_one_layer_touches_four_neighbours_and_a_ball_in_flight_is_no_layer():
    rows = np.vstack([cubic_bed(np.ones_like), [100, 20, 0, 0]])
    bed = measure(rows[np.argsort(rows[:, 3], kind="stable")])
    assert bed.deepest_layers == 1
    assert bed.coordination == pytest.approx(3.8, abs=0.02)
    assert bed.porosity == pytest.approx(CUBIC, abs=0.02)


def test_a_lone_ball_in_a_drum_without_vanes_fills_its_own_cube():
    bed = measure_bed([[0, 199.5, 0]], 0.5, [0], drum_radius=DRUM, width=WIDTH, vanes=0, vane_thickness=2)
    assert bed.porosity == pytest.approx(CUBIC, abs=0.005)
