"""The exports, opened by OVITO and ParaView themselves. Each has a Python of its own, and may be absent."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest

from experiments import Recording, export_run

IN_OVITO = """
import json, sys
from ovito.io import import_file

pipeline = import_file(sys.argv[1])
balls = pipeline.compute(pipeline.source.num_frames - 1).particles
names = "Position", "Velocity", "Angular Velocity", "Radius"
print(json.dumps([pipeline.source.num_frames, [balls[name][...].tolist() for name in names]]))
"""
IN_PARAVIEW = """
import json, sys
from paraview import simple

seen = []
for path in sys.argv[1:]:
    reader = simple.OpenDataFile(path)
    steps = []
    for time in reader.TimestepValues:
        reader.UpdatePipeline(time)
        steps.append([time, reader.GetDataInformation().GetNumberOfCells()])
    ranges = {array.Name: array.GetRange() for array in [*reader.PointData, *reader.CellData]}
    seen.append({"steps": steps, "bounds": reader.GetDataInformation().GetBounds(), **ranges})
print(json.dumps(seen))
"""


def asked(program, script, folder, *files):
    (folder / "open.py").write_text(script)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        [program, folder / "open.py", *files], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and "ERR|" not in done.stderr, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.skipif("OVITO_PYTHON" not in os.environ, reason="set OVITO_PYTHON to a Python that has ovito")
@pytest.mark.parametrize("format", ["data", "dump"])
def test_ovito_opens_the_balls(clutch, tmp_path, format):
    files = export_run(clutch, format, out=tmp_path)
    frames, columns = asked(os.environ["OVITO_PYTHON"], IN_OVITO, tmp_path, *files)
    recording = Recording(clutch)
    last = recording[-1].seen_from("lab")
    assert frames == (1 if format == "data" else len(recording))
    expected = np.column_stack([last.position, last.velocity, last.spin, recording.radius])
    assert np.column_stack(columns) == pytest.approx(expected, rel=1e-6)


@pytest.mark.skipif(not shutil.which("pvpython"), reason="on Debian, install python3-paraview")
def test_paraview_opens_every_frame_of_every_part(clutch, tmp_path):
    files = export_run(clutch, "pvd", out=tmp_path)
    balls, contacts, walls, rotor = asked("pvpython", IN_PARAVIEW, tmp_path, *files)
    recording = Recording(clutch)
    last = recording[-1].seen_from("lab")
    assert balls["steps"] == [[time, len(recording.radius)] for time in recording.times]
    assert balls["bounds"][1::2] == pytest.approx(last.position.max(axis=0))
    assert balls["radius"] == pytest.approx([0.003, 0.003])
    pairs = [len(recording[frame].pairs.bodies) for frame in range(len(recording))]
    assert [cells for _, cells in contacts["steps"]] == pairs
    assert contacts["normal_force"][1] == pytest.approx(last.pairs.normal_force.max())
    assert walls["pressure"][1] > 0 and walls["wear_depth"][1] > 0
    assert rotor["bounds"][4] == pytest.approx(-0.011)
