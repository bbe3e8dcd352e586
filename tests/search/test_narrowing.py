from eegsweep.data._staging import conform_task, stage_corpus
from eegsweep.data._task import make_task
from eegsweep.search._narrowing import narrow
from eegsweep.search_spaces._load import load_space
from eegsweep.trainables._trainable import Trainable
from tests.support import segments, two_rhythms


def narrowed(folder, overrides=(), kept=()):
    dataset = segments(*two_rhythms(samples=178))
    corpus = stage_corpus(conform_task(make_task(dataset, None)), folder)
    return narrow(load_space("mmff", overrides), {"mmff": Trainable("mmff")}, corpus, kept)


def test_frames_longer_than_the_segments_are_left_out_and_named(tmp_path):
    space, [notice] = narrowed(tmp_path)
    assert space.params["stft_window"].extremes() == [32, 64, 128]
    assert "stft_window [256]; sampen_window [256]" in notice
    assert space.first_setting() == load_space("mmff").first_setting()


def test_a_window_longer_than_the_segments_becomes_the_segment(tmp_path):
    space, _ = narrowed(tmp_path, {"params.window": 10})
    assert space.params["window"].extremes() == [None]


def test_what_the_user_set_is_kept(tmp_path):
    space, _ = narrowed(tmp_path, kept=["stft_window"])
    assert 256 in space.params["stft_window"].extremes()
