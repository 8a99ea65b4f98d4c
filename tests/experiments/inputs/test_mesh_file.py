"""Mesh files as programs save them read alike, and damaged ones are refused with the cause."""

import numpy as np
import pytest

from dem.errors import InputError
from experiments import load_case
from experiments.analysis.wall_facets import areas_of
from experiments.case.writing import case_text
from experiments.inputs import mesh_file
from tests.experiments.cad import FACES, QUADS, binary_stl, box_points, obj, ply, saved, text_stl

POINTS = box_points((10, -2, -8), (30.5, 2, 8))
BOX = POINTS[FACES]
AREA = 2 * (20.5 * 4 + 20.5 * 16 + 4 * 16) * 1e-6
TEXT = text_stl(BOX)
SAVED = {
    "binary.stl": binary_stl(BOX),
    "UPPER.STL": binary_stl(BOX),
    "solid header.stl": binary_stl(BOX, b"solid part\n facet normal"),
    "no count.stl": binary_stl(BOX, count=0),
    "trailing line end.stl": binary_stl(BOX) + b"\r\n",
    "nan normals.stl": binary_stl(BOX, normal=np.nan),
    "collapsed.stl": binary_stl(np.concatenate([BOX, BOX[:2, [0, 0, 1]]])),
    "text.stl": TEXT.encode(),
    "windows.stl": ("\ufeff" + TEXT.upper().replace("\n", "\r\n")).encode(),
    "wide.stl": TEXT.encode("utf-16"),
    "commas.stl": TEXT.replace(".", ",").encode(),
    "two solids.stl": (text_stl(BOX[:5], "vertex \u00e7ark") + text_stl(BOX[5:])).encode("cp1254"),
    "plain.obj": obj(POINTS, FACES + 1).encode(),
    "quads.Obj": (
        "# part\nmtllib gone.mtl\no a\nvn 0 0 1\n" + obj(POINTS, QUADS + 1, "{}//1") + "l 1 2"
    ).encode(),
    "backwards.obj": obj(POINTS, FACES - 8).encode(),
    "text.ply": ply(POINTS, FACES),
    "windows.PLY": ply(POINTS, QUADS).replace(b"\n", b"\r\n").replace(b"vertex_indices", b"vertex_index"),
    "little.ply": ply(POINTS, QUADS, "binary_little_endian"),
    "big.ply": ply(POINTS, FACES, "binary_big_endian", "double"),
}
DAMAGED = {
    "empty.stl": (b"", "is empty"),
    "short.stl": (binary_stl(BOX)[:-70], "declares 12 triangles and holds 10"),
    "long.stl": (binary_stl(BOX, count=5), "declares 5 triangles and has room for 12"),
    "nan.stl": (binary_stl(BOX * [1, 1, np.nan]), "damaged"),
    "flat.stl": (binary_stl(BOX * 0), "shrunk to lines or points"),
    "half.stl": (TEXT[: TEXT.rindex(" facet")].encode(), "cut short"),
    "word.stl": (TEXT.replace("1.0", "one", 1).encode(), "35 readable vertices"),
    "letter.stl": (b"Dear reader, this is no mesh.", "holds no faces"),
    "points.obj": (obj(POINTS, []).encode(), "holds no faces"),
    "stray.obj": (obj(POINTS, FACES + 2).encode(), "damaged"),
    "cut.obj": (obj(POINTS, FACES + 1).encode()[:-3], "cut short at `f "),
    "cut.ply": (ply(POINTS, FACES)[:-9], "does not hold what its header says"),
    "cut binary.ply": (ply(POINTS, FACES, "binary_little_endian")[:-9], "does not hold what"),
    "stray.ply": (ply(POINTS, FACES + 1), "names a vertex"),
    "vast.ply": (ply(POINTS, FACES).replace(b"face 12", b"face 900000000"), "past the limit of 500,000"),
    "headless.ply": (b"ply\nformat ascii 1.0\n", "header cannot be read"),
    "part.step": (b"ISO-10303-21;", "an .stl, .obj or .ply file"),
}


def read(path):
    return load_case(settings={"rotor.mesh": path}).rotor.mesh


@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_gives_the_same_surface_in_metres(name, tmp_path, capfd):
    (tmp_path / name).write_bytes(SAVED[name])
    corners = read(tmp_path / name).corners
    assert len(corners) == 12 and areas_of(corners).sum() == pytest.approx(AREA)
    assert np.unique(corners.reshape(-1, 3), axis=0) == pytest.approx(POINTS / 1000)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_file_is_refused_with_its_cause(name, tmp_path, capfd):
    (tmp_path / name).write_bytes(DAMAGED[name][0])
    with pytest.raises(InputError, match=f"rotor.mesh = .*{DAMAGED[name][1]}"):
        read(tmp_path / name)
    assert capfd.readouterr().err == ""


def test_random_damage_is_read_or_refused_but_never_a_crash(tmp_path, capfd):
    rng, refused = np.random.default_rng(1), 0
    for name, whole in SAVED.items():
        for _ in range(12):
            data = bytearray(whole[: rng.integers(len(whole))] if rng.random() < 0.3 else whole)
            for place in rng.integers(len(data), size=2) if data else ():
                data[place] = rng.choice([*b"0189- \n", 255])
            (tmp_path / name).write_bytes(data)
            try:
                assert np.isfinite(read(tmp_path / name).corners).all()
            except InputError:
                refused += 1
    assert refused > 80 and capfd.readouterr().err == ""


def test_a_missing_file_a_folder_and_one_past_a_limit_are_refused(tmp_path, monkeypatch):
    (tmp_path / "folder.stl").mkdir()
    for name, cause in (
        ("gone.stl", "No such file"),
        ("folder.stl", "is not a file"),
        ("x" * 999 + ".stl", "too long"),
    ):
        with pytest.raises(InputError, match=cause):
            read(tmp_path / name)
    with pytest.raises(InputError, match="should be a file's name"):
        read(3)
    with (tmp_path / "vast.stl").open("wb") as file:
        file.truncate(mesh_file.LARGEST_MESH_FILE + 1)
    with pytest.raises(InputError, match="past the limit of 200 MiB"):
        read(tmp_path / "vast.stl")
    monkeypatch.setattr(mesh_file, "MOST_TRIANGLES", 11)
    (tmp_path / "quads.obj").write_text(obj(POINTS, QUADS + 1))
    with pytest.raises(InputError, match="past the limit of 11 triangles"):
        read(tmp_path / "quads.obj")


def test_a_name_starts_from_its_case_file_and_a_setting_from_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "cases/parts").mkdir(parents=True)
    saved(tmp_path / "cases/parts/a.stl", BOX)
    saved(tmp_path / "a.stl", BOX[:6])
    (tmp_path / "cases/case.toml").write_text("[rotor]\nmesh = 'parts\\a.stl'\n")
    monkeypatch.chdir(tmp_path)
    case = load_case("cases/case.toml")
    assert len(case.rotor.mesh.corners) == 12 and case.flat()["rotor.mesh"] == "parts\\a.stl"
    assert len(load_case("cases/case.toml", {"rotor.mesh": "a.stl"}).rotor.mesh.corners) == 6
    assert load_case("cases/case.toml", {"rotor.mesh": ""}).rotor.mesh is None
    (tmp_path / "copy.toml").write_text(case_text(case, "Saved elsewhere"))
    assert load_case("copy.toml") == case
    (tmp_path / "cases/parts/a.stl").unlink()
    assert case.changed({"solver.seed": 2}).rotor.mesh is case.rotor.mesh
