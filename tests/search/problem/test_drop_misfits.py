from eegsweep.data._prepare.staging import stage_corpus
from eegsweep.data._prepare.task import make_task
from eegsweep.search._problem.drop_misfits import pose_narrowed
from eegsweep.search._problem.problem import find_trainables
from eegsweep.search_spaces._load import load_space
from tests.support import conformed, segments, two_rhythms


def narrowed(folder, overrides=(), kept=(), name="mmff", data=None):
    dataset, space = segments(*data or two_rhythms(samples=178)), load_space(name, overrides)
    corpus = stage_corpus(conformed(make_task(dataset, None)), folder)
    problem, notices = pose_narrowed(space, find_trainables(space), corpus, 0, kept)
    return problem.space, notices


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


def test_auto_drops_windows_that_starve_a_class_or_repeat_and_families_that_need_channels(tmp_path):
    signals, labels = two_rhythms(samples=20 * 128)
    cut = [
        signal[:, : 4 * 128] if label else signal
        for signal, label in zip(signals, labels, strict=True)
    ]
    space, notices = narrowed(tmp_path, name="auto", data=(cut, labels))
    assert space.families["baseline"].params["window"].extremes() == [None, 2]
    assert [notice.split()[0] for notice in notices] == ["riemann", "tsfa"]
