import numpy as np
import pytest

from experiments import Recording, View
from experiments.analysis.pressure import pressure_map
from experiments.analysis.wear import WearHistory
from tests.experiments.batch.helpers import clutch_dem


def test_one_chambers_map_is_unrolled_alone_in_kilopascals(clutch):
    pressure = pressure_map(Recording(clutch, chamber=2), "inner")
    figure = pressure.figure()
    sheet, beside, bar = figure.axes
    assert sheet.images[0].get_array().T.data == pytest.approx(pressure.values / 1000)
    assert (*sheet.get_xlim(), *sheet.get_ylim()) == pytest.approx((120, 240, -11, 11))
    assert beside.lines[0].get_xdata() == pytest.approx(3 * pressure.profile / 1000, rel=0.05)
    assert bar.get_ylabel() == "Wall pressure (kPa)"
    assert "Chamber 2 of 3" in figure.get_suptitle() and "Chamber 2 of 3" in str(pressure)


def test_a_wear_rate_plots_with_no_path_and_says_what_is_assumed(clutch):
    rate = WearHistory(Recording(clutch), "side_low").between().rate
    figure = rate.plot()
    assert figure.axes[0].images[0].get_array().max() == pytest.approx(rate.values.max() * 3.6e9)
    assert "µm/h" in figure.axes[-1].get_ylabel() and "assumed" in figure.get_suptitle()


def test_the_walls_of_a_view_share_one_colour_bar(clutch, ring):
    for run, walls in ((clutch, 3), (ring, 2)):
        images = [image for axes in View(run).figure().axes for image in axes.images]
        top = max(np.max(image.get_array()) for image in images)
        assert [image.get_clim() for image in images] == walls * [(0, top)]


def test_the_command_unrolls_into_a_drawing_whose_text_is_text(clutch, tmp_path):
    done = clutch_dem("view", clutch.folder, "--walls", "wear", "--unrolled", tmp_path / "a.svg")
    assert (done.returncode, done.stderr) == (0, "")
    assert ">Wear (nm)<" in (tmp_path / "a.svg").read_text()
