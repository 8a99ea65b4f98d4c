import errno
import re
import sys

import pytest

from dem.errors import InputError
from experiments import cli
from experiments.batch.slurm.settings import load_slurm_settings
from experiments.batch.study import load_study
from experiments.case import load_case
from experiments.case.reading import parse_settings, read_tables
from experiments.results.storage import reading_json

PYTHONS_WORDS = re.compile(r"ecursion|int_max|Errno|codec|datetime|Tuple|validation|\(\'|instance|Error")
DOTTED = ".".join("a" * 40_000)


def refusal(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    message = str(caught.value)
    assert len(message) < 450 and not PYTHONS_WORDS.search(message), message
    return message


@pytest.mark.parametrize("read", [load_case, load_study, load_slurm_settings])
@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (f"{DOTTED} = 1", "16 dotted parts"),
        (f"[{DOTTED}]", "16 dotted parts"),
        (f'"{DOTTED}" = 1', "16 dotted parts"),
        ('"a" . ' * 40_000 + "a = 1", "16 dotted parts"),
        ("a = " + "[" * 40_000, "16 levels"),
        ("a = " + "{a = " * 40_000, "16 levels"),
        ("[a.a.a.a.a.a.a.a.a]\na.a.a.a.a.a.a.a.a = 1", "16 levels"),
        ("a" * 80_000 + " = 1", "200 characters"),
        ("rotor.vanes = " + "9" * 5000, "200 characters"),
        ("rotor.vanes = 0x" + "f" * 5000, "200 characters"),
        ('rotor.vanes = "' + "9" * 5000 + '"', "200 characters"),
        ('load.kind = "' + "x" * 80_000 + '"', "10,000 characters"),
        ("a = 1\n" * 200_000, "1 MiB"),
    ],
    ids=lambda value: value[:16],
)
def test_a_file_past_a_limit_is_refused_by_that_limit(tmp_path, read, text, limit):
    (tmp_path / "in.toml").write_text(text)
    assert f"limit of {limit}" in refusal(read, tmp_path / "in.toml")


def test_comments_and_text_count_against_no_limit(tmp_path):
    odd = "[" * 40 + ".a" * 40 + "-" * 300
    (tmp_path / "in.toml").write_text(f"# it's {odd}\na = \"\\\"{odd}\"\nb = '''\n'{odd}'''\n")
    assert read_tables(tmp_path / "in.toml") == {"a": f'"{odd}', "b": f"'{odd}"}


@pytest.mark.parametrize(
    "setting",
    [f"{DOTTED}=1", "a=" + "[" * 5000, f"a={{{DOTTED}=1}}", f"a=1\n{DOTTED}=1", "rotor.vanes=" + "9" * 5000],
    ids=lambda value: value[:16],
)
def test_a_setting_past_a_limit_is_refused(setting):
    assert "limit of" in refusal(parse_settings, [setting])


def test_settings_from_python_have_the_same_limits():
    endless = {}
    endless["a"] = endless
    for settings in ({DOTTED: 1}, endless, {"rotor.vanes": 10**5000}, {"balls.diameter_mm": range(10**30)}):
        assert "limit of" in refusal(load_case, None, settings)
        assert "limit of" in refusal(load_study, {"sweep": settings})
        assert "limit of" in refusal(load_slurm_settings, settings)
    assert "must be text" in refusal(load_case, None, {1: 2})
    assert "a huge number" in refusal(load_case, 10**5000)
    assert "no file can have this name" in refusal(load_case, "a\0b")
    assert "too long" in refusal(load_case, "a" * 5000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[balls]\n[balls]", "line 2, `[balls]`: a key or a table is given twice"),
        ("load.kind = pump", "without its quotes"),
        ('load.kind = "pump\n', "a quote is not closed"),
        ("balls.mass_kg = 3 kg", "leave out units"),
        ("balls.mass_kg = 3,5", "use a decimal point"),
        ("balls.diameter_mm = [3, 4\n\n", "line 1, `balls.diameter_mm = [3, 4`: a bracket is not closed"),
        ("balls.mass_kg = 2020-01-02", "balls.mass_kg = 2020-01-02: should be a number"),
        (f"balls.diameter_mm = {[3] * 257}", "should have at most 256 items, not 257"),
        ("load.table = [[1], [2]]", "too few numbers"),
        ("plate.worn_in = 7", "true or false"),
    ],
)
def test_a_mistake_is_named_in_plain_words(tmp_path, text, message):
    (tmp_path / "in.toml").write_text(text)
    assert message in refusal(load_case, tmp_path / "in.toml")


@pytest.mark.parametrize("content", [b"[" * 100_000, b"9" * 5000, b"\xff\xfe\xfd", b"{"], ids=range(4))
def test_a_damaged_file_is_named_in_plain_words(tmp_path, content):
    (tmp_path / "case.json").write_bytes(content)
    message = refusal(reading_json(tmp_path / "case.json", "request").__enter__)
    assert message.endswith("damaged or not a clutch-dem request")


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (OSError(errno.EACCES, "Unable to open (flags = 13)", "a/b"), "cannot use a/b: Permission denied\n"),
        (MemoryError("Unable to allocate an array"), "the memory ran out"),
    ],
)
def test_the_systems_failures_are_named_in_plain_words(monkeypatch, capsys, error, message):
    def fail(*_):
        raise error

    monkeypatch.setattr(cli.options, "read_case", fail)
    monkeypatch.setattr(sys, "argv", ["clutch-dem", "model"])
    with pytest.raises(SystemExit, match="1"):
        cli.main()
    assert capsys.readouterr().err.startswith(f"error: {message}")


def test_words_take_any_letter_case(tmp_path):
    (tmp_path / "in.toml").write_text('motor.kind = "Constant-Speed"\nload.table = [[0, 1], [9, 2]]')
    case = load_case(tmp_path / "in.toml", parse_settings(["load.kind=TABLE", "plate.worn_in=False"]))
    assert (case.motor.kind, case.load.kind, case.plate.worn_in) == ("constant_speed", "table", False)
    assert case.changed({"solver.revolutions": "AUTO"}).solver.revolutions == "auto"
    samples = {"method": "Sobol", "count": 2, "contact.friction": [0.1, 0.2]}
    study = load_study({"sweep": {"kind": "Start", "load.kind": ["Fan", "PUMP"], "samples": samples}})
    assert {study.case(point).load.kind for point in study.points} == {"fan", "pump"}
