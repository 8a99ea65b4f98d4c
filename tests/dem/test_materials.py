import math

import pytest

from dem.errors import InputError
from dem.materials import Material, contact_law, damping_ratio
from dem.physics.shafts import Controls
from tests.dem.setups import FLOOR, RADIUS, Batch, Z, one_chamber


def test_a_rigid_partner_leaves_the_other_body_s_moduli():
    modulus, ratio = 70e9, 0.25
    law = contact_law(Material(modulus, ratio), Material(math.inf, 0.3), restitution=1, friction=0)
    assert law.root_normal_modulus**2 == pytest.approx(2 * modulus / (1 - ratio**2))
    assert law.root_shear_modulus**2 == pytest.approx(8 * modulus / (2 * (1 + ratio)) / (2 - ratio))
    assert law.damping == 0


def test_overdamped_contacts_rebound_as_asked():
    asked = [0.01, 0.05, math.exp(-2), 0.2]
    setups = [
        one_chamber(RADIUS * Z, Controls(5e-8), velocity=-Z, walls=(FLOOR,), restitution=e) for e in asked
    ]
    rebounds = [state.velocity[0, 2] for state, _ in Batch("numba", setups).advance(20_000)]
    assert rebounds == pytest.approx(asked, rel=0.01)


@pytest.mark.parametrize("restitution", [0.0, -0.5, 1.01, math.nan])
def test_an_impossible_restitution_is_refused(restitution):
    with pytest.raises(InputError, match="restitution"):
        damping_ratio(restitution)
