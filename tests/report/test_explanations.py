import numpy as np
import pytest
from matplotlib.image import imread

from eegsweep.data._core.channels import BIPOLAR
from eegsweep.report._pictures.explanations import _places, _scalp_maps, draw_explanation


def scalp(channels, **series):
    labels = dict.fromkeys(("name", "title", "tick_label", "value_label"), "map")
    return labels | {"kind": "scalp", "ticks": list(channels), "series": series}


def test_the_nose_is_up_and_a_bipolar_channel_lies_between_its_electrodes():
    vertex, front, left, back, between = _places(["CZ", "FZ", "T3", "OZ", "FZ-T7"])
    np.testing.assert_allclose(vertex, 0, atol=1e-4)
    assert front[1] > 0 > back[1]
    assert left[0] < -0.05
    np.testing.assert_allclose(between, (front + left) / 2, atol=1e-4)


def test_maps_peak_at_their_channel_on_one_scale():
    channels = [*BIPOLAR, "P7-T7", "FT9-FT10"]  # the first of these shares a place
    series = {
        name: [size * (channel == name) for channel in channels]
        for name, size in (("F3-C3", 1.0), ("C4-P4", 2.0))
    }
    places = _places(channels)
    figure = _scalp_maps(scalp(channels, **series), places)
    for axes in figure.axes[:2]:
        (image,) = axes.images
        pixels, (left, right, bottom, top) = image.get_array(), image.get_extent()
        row, column = np.divmod(np.nanargmax(pixels), len(pixels)) / np.float64(len(pixels))
        peak = left + column * (right - left), bottom + row * (top - bottom)
        np.testing.assert_allclose(peak, places[channels.index(axes.get_title())], atol=0.01)
        np.testing.assert_allclose(image.get_clim(), (0, 2))


@pytest.mark.parametrize(
    "channels", [["C3", "C4"], ["C3", "C4", "FZ", "X1"], ["FZ", "CZ", "PZ", "OZ"]], ids=str
)
def test_channels_that_fill_no_map_get_bars(channels, tmp_path):
    explanation = scalp(channels, seizure=list(range(len(channels))))
    drawn = imread(draw_explanation(explanation, tmp_path))
    bars = imread(draw_explanation(explanation | {"kind": "bars"}, tmp_path))
    np.testing.assert_array_equal(drawn, bars)
