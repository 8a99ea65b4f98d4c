"""Slices and the structure's ball colours, as scenes: nothing is rendered."""

import numpy as np
import pytest

from experiments import Recording, analyse
from experiments.view.choices import CHOICES
from experiments.view.options import ViewOptions
from experiments.view.scene.composer import Composer
from experiments.view.scene.scales import NO_VALUE
from experiments.view.scene.slice_layer import SLICES, SliceLayer


def test_every_slice_that_is_offered_is_drawn_with_a_colour_bar(clutch):
    composer = Composer(Recording(clutch))
    assert set(CHOICES["slice"]) == {"none", *SLICES}
    for name in SLICES:
        scene = composer.scene(-1, ViewOptions(slice=name))
        assert list(scene.scales) == ["slice"] and scene.scales["slice"].high > 0
        assert sum(surface.is_map for surface in scene.surfaces) == 2 and not scene.spheres


@pytest.mark.parametrize("axes", ["rotor", "lab"])
def test_a_slice_lies_where_the_balls_do(clutch, axes):
    recording = Recording(clutch, chamber=2)
    sheet = SliceLayer(recording).sheet(1, ViewOptions(slice="solid-fraction", axes=axes))
    cells = sheet.point_data_to_cell_data().compute_cell_sizes()
    solid = cells["value"] * cells["Area"]
    centre = np.average(cells.cell_centers().points, axis=0, weights=solid)
    assert centre[:2] == pytest.approx(recording[1].seen_from(axes).position.mean(axis=0)[:2], abs=0.003)
    assert solid.sum() * 0.022 == pytest.approx(recording.mass.sum() / 7850, rel=0.2)


def test_a_slice_follows_the_clip_and_is_empty_beside_the_bed(clutch, ring):
    layer = SliceLayer(Recording(ring))
    assert layer.sheet(-1, ViewOptions(slice="pressure", clip="x=5")).points[:, 0] == pytest.approx(
        0.005, abs=1e-4
    )
    beside = Composer(Recording(clutch)).scene(-1, ViewOptions(slice="pressure", clip="z=50"))
    assert not any(surface.is_map for surface in beside.surfaces)


def test_balls_are_coloured_by_the_porosity_that_analyse_gives_in_either_axes(clutch):
    composer, porosity = Composer(Recording(clutch)), analyse(clutch, frames=1).balls.local_porosity.values
    for axes in ("rotor", "lab"):
        scene = composer.scene(1, ViewOptions(colour="porosity", axes=axes))
        colours = scene.spheres[0].colour.astype(int)
        assert np.abs(colours - scene.scales["balls"].colours(porosity)).max() <= 3
        assert (colours[np.isnan(porosity)] == NO_VALUE).all()
