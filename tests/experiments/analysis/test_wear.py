import numpy as np
import pytest

from experiments import InputError, Recording
from experiments.analysis.wear import WearHistory


def test_the_wear_rate_follows_archards_law_from_the_contacts_motion(clutch):
    """K/H x load x sliding speed, with the speed found here from each ball's velocity and spin."""
    walls = clutch.contacts()[1]
    rows = walls.bodies[:, 1] == 0
    ball, normal, state = walls.bodies[rows, 0], walls.normal[rows], clutch.state
    arm = -clutch.system.radius[ball, None] * normal
    drum = np.cross([0, 0, state.frame.drum_speed - state.frame.rotor_speed], state.position[ball] + arm)
    sliding = np.linalg.norm(state.velocity[ball] + np.cross(state.spin[ball], arm) - drum, axis=1)
    history = WearHistory(Recording(clutch), "inner", wear_coefficient=3e-4, hardness=5e9)
    assert history.around(-1).rate.total == pytest.approx(
        3e-4 / 5e9 * walls.normal_force[rows] @ sliding, rel=0.05, abs=0
    )


def test_the_maps_hold_all_of_the_runs_wear_in_any_split(clutch):
    recording = Recording(clutch)
    history = WearHistory(recording, "side_low")
    whole = history.between()
    assert whole.depth.total == pytest.approx(
        1e-5 / (2e9 * 0.1) * clutch.series["wall_sliding_heat"][..., 1].sum(), rel=1e-9, abs=0
    )
    parts = history.between(0, 0.1234).depth.profile + history.between(0.1234).depth.profile
    assert parts == pytest.approx(whole.depth.profile, rel=1e-9, abs=1e-25)
    assert whole.duration == pytest.approx(recording.times[-1])


def test_a_side_wears_most_near_the_rim(clutch):
    depth = WearHistory(Recording(clutch), "side_high").between().depth
    assert depth.centres[depth.profile.argmax()] > 0.03
    assert depth.profile[0] < 0.02 * depth.profile.max()


@pytest.mark.parametrize(
    "constants", [{"wear_coefficient": -1}, {"hardness": float("nan")}, {"hardness": 2.0}]
)
def test_impossible_constants_are_refused(clutch, constants):
    with pytest.raises(InputError, match=r"wear\."):
        WearHistory(Recording(clutch), "inner", **constants)
