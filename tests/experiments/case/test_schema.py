import runpy
from pathlib import Path

import pytest

from dem.errors import InputError
from experiments.case import Case, load_case
from experiments.case.reading import parse_settings

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("balls.diamter_mm=4", "nearest valid one is balls.diameter_mm"),
        ("bals.mass_kg=4", "nearest valid one is balls.mass_kg"),
        ("drive.friction=0.2", "nearest valid one is contact.friction"),
        ("speed_rpm=900", "nearest valid one is drive.speed_rpm"),
        ("balls.mass_kg=-1", "balls.mass_kg = -1: should be greater than 0"),
        ("balls.mass_kg=nan", "balls.mass_kg = nan: should be a finite number"),
        ("balls.diameter_mm=inf", "should be a finite number"),
        ("balls.mass_kg=true", "should not be true or false"),
        ("balls.mass_kg=3,032", "use a decimal point"),
        ("rotor.vanes=2.5", "rotor.vanes = 2.5: should be a"),
        ("drive.slip=5", "drive.slip = 5: should be less than or equal to 1"),
        ("solver.revolutions=many", "should be 'auto', or should be a number"),
        ("balls=6", "this is a table"),
        ("balls.mass_kg", "write KEY=VALUE"),
        ("balls.mass_shares=[1, 2]", "2 values for 1 diameters"),
        ("balls.chamber_masses_kg=[1, 2]", "2 values but rotor.vanes = 6"),
    ],
)
def test_a_bad_setting_gets_one_message_that_names_it(setting, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_case(settings=parse_settings([setting]))
    assert "\n" not in str(refusal.value)


def test_settings_go_on_top_of_the_file(tmp_path):
    (tmp_path / "case.toml").write_text("[balls]\ndiameter_mm = 4\nmass_kg = 2\n")
    case = load_case(
        tmp_path / "case.toml", parse_settings(["balls.mass_kg = 1.5", "solver.revolutions=auto"])
    )
    assert (case.balls.diameter_mm, case.balls.mass_kg, case.solver.revolutions) == (4, 1.5, "auto")


def test_the_format_version_may_be_quoted_like_any_number(tmp_path):
    (tmp_path / "case.toml").write_text('format_version = "1"')
    assert load_case(tmp_path / "case.toml") == Case()


def test_wall_friction_follows_friction_until_it_is_given():
    case = Case().changed({"contact.friction": 0.3})
    assert case.contact.friction_on_walls == 0.3
    assert case.changed({"contact.wall_friction": 0}).contact.friction_on_walls == 0


def test_chamber_masses_set_the_total_and_may_not_contradict_it():
    uneven = {"rotor.vanes": 3, "balls.chamber_masses_kg": [1, 1, 0.5]}
    case = load_case(settings=uneven)
    assert case.balls.mass_kg == 2.5
    assert Case.checked(case.model_dump()).flat() == case.flat()
    with pytest.raises(InputError, match="leave mass_kg out"):
        load_case(settings={**uneven, "balls.mass_kg": 3})


MIX = "[balls]\ndiameter_mm = [4, 6]\nmass_shares = [1, 2]"
TABLE = '[load]\nkind = "table"\ntable = [[0, 1], [900, 5]]'


@pytest.mark.parametrize(
    ("text", "settings", "key", "expected"),
    [
        ("balls.mass_kg = 2", {"balls.chamber_masses_kg": [0.5] * 6}, "balls.mass_kg", 3),
        ("balls.mass_kg = 2", {"balls": {"chamber_masses_kg": None}}, "balls.mass_kg", 2),
        (
            "balls.chamber_masses_kg = [1, 1, 1, 1, 1, 1]",
            {"balls.mass_kg": 2},
            "balls.chamber_masses_kg",
            None,
        ),
        (MIX, {"balls.diameter_mm": 5}, "balls.mass_shares", None),
        (MIX, {"balls.diameter_mm": [3, 4, 5]}, "balls.mass_shares", None),
        (MIX, {"balls.diameter_mm": [3, 6]}, "balls.mass_shares", [1, 2]),
        (TABLE, {"load.kind": "fan"}, "load.table", None),
        (
            "load.torque_nm = 4",
            {"load.kind": "table", "load.table": [[0, 1], [9, 5]]},
            "load.torque_nm",
            None,
        ),
    ],
)
def test_a_setting_drops_the_inherited_key_that_it_contradicts(tmp_path, text, settings, key, expected):
    (tmp_path / "case.toml").write_text(text)
    for case in (
        load_case(tmp_path / "case.toml", settings),
        load_case(tmp_path / "case.toml").changed(settings),
    ):
        assert case.flat()[key] == expected


def test_the_published_example_is_the_default():
    assert load_case(EXAMPLES / "published.toml").flat() == Case().flat()


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_every_example_case_loads(path):
    assert isinstance(load_case(path), Case)


def test_the_manual_lists_the_keys_as_they_are():
    page = runpy.run_path(str(EXAMPLES.parent / "scripts" / "update_case_page.py"))
    assert page["PAGE"].read_text("utf-8").endswith(page["tables"]()), "run scripts/update_case_page.py"
