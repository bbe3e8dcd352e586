import logging
import math
import statistics
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import optuna
import pytest
from hypothesis import given, settings, strategies as st
from optuna.storages.journal import JournalFileBackend, JournalStorage

from eegsweep.search._optuna import samplers
from eegsweep.search._optuna.sampler_view import BEST_TRIALS, LATEST_TRIALS
from eegsweep.search._optuna.study import Study
from eegsweep.search._optuna.tpe import BatchTPESampler
from eegsweep.search_spaces._load import load_space
from eegsweep.search_spaces._values import identity

pytestmark = pytest.mark.filterwarnings("error")

FINITE = {
    "kind": [True, 1, None, [1, 2]],
    "depth": {"low": 1, "high": 3, "log": True, "when": {"kind": True}},
    "rate": {"low": 0.1, "high": 0.3, "step": 0.1},
    "epochs": 4,
}
SMOOTH = {"x": {"low": 0.0, "high": 1.0}, "y": {"low": 1e-3, "high": 1, "log": True}}
STAGED = {
    "sampler": "stages",
    "first": {"a": 2, "b": 1},
    "stages": [["a"], ["b"], ["c"]],
    "params": {"a": [1, 2, 3], "b": [1, 2, 3], "c": {"choices": [1, 2], "when": {"b": 3}}},
}


@dataclass
class Record:
    number: int
    params: dict
    state: str
    score: float | None
    fold_scores: list[float]
    cost: dict = field(default_factory=dict)


class Sweep:
    """Plays the engine: keeps the records, and reopens the study from them."""

    def __init__(self, folder, seed=0, **document):
        self.space = load_space({"trainable": "toy", **document})
        self.path = Path(folder) / "study.log"
        self.seed = seed
        self.records = []
        self.reopen()

    def reopen(self):
        self.study = Study(self.space, self.path, self.seed, self.records)

    def record(self, trial, score=0.5, state="complete"):
        self.records.append(Record(*trial, state, score, [] if score is None else [score] * 3))
        return self.records[-1]

    def finish(self, trial, score=0.5, state="complete"):
        self.study.tell(self.record(trial, score, state))

    def run(self, trials, objective=lambda setting: 0.5):
        while trials and (trial := self.study.ask()):
            self.finish(trial, objective(trial[1]))
            trials -= 1
        return [record.params for record in self.records]

    def stored(self):
        storage = JournalStorage(JournalFileBackend(str(self.path)))
        return optuna.load_study(study_name=None, storage=storage).trials


def hill(setting):
    return -((setting["x"] - 0.8) ** 2) - ((math.log10(setting["y"]) + 2) / 3) ** 2


def total(setting):
    return sum(setting.values())


@pytest.mark.parametrize("sampler", ["tpe", "random", "grid"])
def test_a_finite_space_is_run_once_and_ends(tmp_path, sampler):
    sweep = Sweep(tmp_path, sampler=sampler, params=FINITE, first={"kind": None})
    asked = sweep.run(100)
    assert asked[0] == {"kind": None, "rate": 0.2, "epochs": 4}
    assert len(asked) == 18
    assert set(map(identity, asked)) == set(map(identity, sweep.space.grid()))
    assert not sweep.study.open_families()
    assert [trial.user_attrs["setting"] for trial in sweep.stored()] == asked


@pytest.mark.parametrize("sampler", ["tpe", "random", "grid"])
def test_constants_alone_make_one_trial(tmp_path, sampler):
    assert Sweep(tmp_path, sampler=sampler, params={"a": 1}).run(5) == [{"a": 1}]


def test_a_value_that_is_hardly_ever_drawn_is_still_run(tmp_path):
    params = {"n": {"low": 1, "high": 150, "log": True}}
    asked = Sweep(tmp_path, sampler="random", params=params).run(200)
    assert sorted(setting["n"] for setting in asked) == list(range(1, 151))


@pytest.mark.parametrize("sampler", ["tpe", "random"])
def test_the_seed_alone_decides_the_sequence(tmp_path, sampler):
    def sequence(name, seed, *lengths):
        sweep = Sweep(tmp_path / name, seed, sampler=sampler, params=SMOOTH)
        for length in lengths:
            sweep.reopen()
            asked = sweep.run(length, hill)
        return asked

    straight = sequence("straight", 1, 12)
    assert sequence("resumed", 1, 3, 5, 4) == straight
    assert not any(setting in straight for setting in sequence("other", 2, 12))


def test_tpe_gains_within_twenty_trials(tmp_path):
    def late_scores(sampler):
        for seed in range(5):
            sweep = Sweep(tmp_path / f"{sampler}{seed}", seed, sampler=sampler, params=SMOOTH)
            yield from map(hill, sweep.run(20, hill)[10:])

    assert statistics.median(late_scores("tpe")) > statistics.median(late_scores("random")) / 2


def test_draws_that_share_a_fit_are_as_good_as_those_that_do_not(tmp_path, monkeypatch):
    params = SMOOTH | {"kind": ["a", "b"], "n": {"low": 1, "high": 9, "when": {"kind": "b"}}}
    history = Sweep(tmp_path, sampler="random", params=params)
    at_random = statistics.median(map(hill, history.run(100, hill)))

    def draws(trials_for_a_draw):
        monkeypatch.setattr(samplers, "TRIALS_FOR_A_DRAW", trials_for_a_draw)
        study = Study(load_space({"trainable": "toy", "params": params}), None, 0, history.records)
        return [study.ask()[1] for _ in range(24)]

    alone, fits, fit = draws(1000), [], BatchTPESampler.__init__
    monkeypatch.setattr(BatchTPESampler, "__init__", lambda *a, **k: fits.append(fit(*a, **k)))
    shared = draws(1)
    assert len(fits) == 3
    assert all(("n" in each) == (each["kind"] == "b") for each in shared)
    for settings_drawn in (alone, shared):
        assert statistics.median(map(hill, settings_drawn)) > at_random / 4


def test_tpe_leaves_a_choice_that_fails(tmp_path):
    sweep = Sweep(tmp_path, params={**SMOOTH, "kind": ["sound", "broken"]})
    for _ in range(40):
        trial = sweep.study.ask()
        if trial[1]["kind"] == "broken":
            sweep.finish(trial, None, "failed")
        else:
            sweep.finish(trial, hill(trial[1]))
    assert sum(record.state == "failed" for record in sweep.records[10:]) < 8


def test_tpe_sees_a_bounded_history_that_keeps_the_best(tmp_path, monkeypatch):
    sweep = Sweep(tmp_path, params=SMOOTH)
    for number in range(400):
        sweep.record((number, {"x": number / 400, "y": 0.1}), -number)
    sweep.reopen()
    shown = []

    def spy(self, study, trial, search_space):
        shown.extend(trial.value for trial in study.trials)
        return {}

    monkeypatch.setattr(optuna.samplers.TPESampler, "sample_relative", spy)
    sweep.study.ask()
    assert shown == [-n for n in (*range(BEST_TRIALS), *range(400 - LATEST_TRIALS, 400))]


def test_reopening_tells_recorded_trials_and_repeats_the_others(tmp_path):
    sweep = Sweep(tmp_path, params=SMOOTH)
    trials = [sweep.study.ask() for _ in range(3)]
    sweep.record(trials[1], 0.7)
    sweep.seed = 99  # The settings must come from the journal, not from drawing again.
    sweep.reopen()
    assert [sweep.study.ask(), sweep.study.ask()] == [trials[0], trials[2]]
    assert sweep.study.ask()[0] == 3
    assert [trial.value for trial in sweep.stored()] == [None, 0.7, None, None]


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.unlink(),
        lambda path: path.write_bytes(path.read_bytes()[:-9]),
        lambda path: path.write_bytes(path.read_bytes()[:-1]),
        lambda path: path.write_bytes(b"\xff\0\n" + path.read_bytes()),
        lambda path: path.write_bytes(path.read_bytes() + b'{"op_code": 77}\n'),
        lambda path: path.write_bytes(path.read_bytes().replace(b"0.25", b"0.75")),
    ],
    ids=["missing", "cut", "no line end", "binary", "unknown operation", "wrong score"],
)
def test_a_damaged_journal_is_restored_from_the_records(tmp_path, damage):
    sweep = Sweep(tmp_path, params=FINITE)
    trials = [sweep.study.ask() for _ in range(4)]
    sweep.finish(trials[0], 0.25)
    sweep.finish(trials[3], None, "failed")
    sweep.finish(trials[2], 0.1, "pruned")
    damage(sweep.path)
    sweep.reopen()
    sweep.run(2)
    assert [record.number for record in sweep.records[3:]] == [1, 4]
    stored = sweep.stored()
    assert [t.state.name for t in stored] == ["COMPLETE", "COMPLETE", "PRUNED", "FAIL", "COMPLETE"]
    assert stored[0].value == 0.25
    assert stored[0].intermediate_values == {0: 0.25, 1: 0.25, 2: 0.25}
    assert all("kind" in trial.params for trial in stored)
    assert [path.name for path in tmp_path.iterdir()] == ["study.log"]


def test_a_trial_whose_record_is_gone_runs_again(tmp_path):
    sweep = Sweep(tmp_path, sampler="grid", params={"a": [1, 2, 3]})
    sweep.run(3)
    del sweep.records[1]
    sweep.reopen()
    assert sweep.study.open_families()
    assert sweep.study.ask() == (1, {"a": 2})
    assert not sweep.study.open_families()


@settings(max_examples=25)
@given(
    sampler=st.sampled_from(["tpe", "random", "grid", "stages"]),
    events=st.lists(
        st.sampled_from(["ask", "ask", "ask", "complete", "pruned", "failed", "kill", "cut"]),
        min_size=10,
        max_size=40,
    ),
    kept=st.floats(0, 1),
)
def test_any_course_of_events_leaves_no_gap_and_no_repeat(sampler, events, kept):
    with tempfile.TemporaryDirectory() as folder:
        stages = [["kind", "depth"], ["rate"]]
        sweep = Sweep(folder, sampler=sampler, params=FINITE, stages=stages)
        running = []
        for event in events:
            if event == "ask":
                running += filter(None, [sweep.study.ask()])
            elif event in ("kill", "cut"):
                if event == "cut":
                    content = sweep.path.read_bytes()
                    sweep.path.write_bytes(content[: int(len(content) * kept)])
                running = []
                sweep.reopen()
            elif running:
                sweep.finish(running.pop(), len(sweep.records) % 3, event)
        sweep.reopen()
        asked = sweep.run(100)
        assert not sweep.study.open_families()
        assert len(set(map(identity, asked))) == len(asked) == (8 if sampler == "stages" else 18)
        assert sorted(record.number for record in sweep.records) == list(range(len(asked)))
        assert [trial.state.is_finished() for trial in sweep.stored()] == [True] * len(asked)


@pytest.mark.parametrize("reopen", [False, True])
def test_each_stage_holds_the_best_so_far(tmp_path, reopen):
    sweep = Sweep(tmp_path, **STAGED)
    while sweep.study.open_families():
        asked = sweep.run(1, total)
        if reopen:
            sweep.reopen()
    cells = [tuple(setting.values()) for setting in asked]
    assert cells == [(2, 1), (1, 1), (3, 1), (3, 2), (3, 3, 1), (3, 3, 2)]


def test_a_stage_waits_for_its_trials_and_passes_over_failures(tmp_path):
    sweep = Sweep(tmp_path, **STAGED)
    trials = [sweep.study.ask() for _ in range(3)]
    sweep.finish(trials[0], 0.1)
    sweep.finish(trials[2], math.nan)
    assert sweep.study.ask() is None
    assert sweep.study.open_families()
    sweep.finish(trials[1], 0.2)
    interrupted = sweep.study.ask()
    sweep.reopen()
    assert sweep.study.ask() == interrupted == (3, {"a": 1, "b": 2})
    assert sweep.study.ask() == (4, {"a": 1, "b": 3, "c": 1})


def test_pruning_is_cautious(tmp_path):
    sweep = Sweep(tmp_path, params=SMOOTH)
    study = sweep.study
    first, _ = study.ask()
    number, _ = study.ask()
    for score in (0.5, 0.6, 0.7, 0.8, 0.9):
        assert not study.report(number, 1, 0.0)
        sweep.finish(study.ask(), score)
    assert [study.report(number, 0, score) for score in (0.55, 0.65)] == [True, False]
    assert [study.report(number, 1, score) for score in (0.65, 0.7)] == [True, False]
    assert not study.report(number, 2, 0.0), "the last of the three folds"
    assert not study.report(first, 1, 0.0)
    assert not study.report(number, 1, math.nan)


@pytest.mark.parametrize("document", [{"pruner": "none"}, {"sampler": "grid"}, STAGED])
def test_grids_and_pruner_none_never_prune(tmp_path, document):
    sweep = Sweep(tmp_path, **{"params": FINITE, **document})
    sweep.run(5, lambda setting: len(sweep.records))
    number, _ = sweep.study.ask()
    assert not sweep.study.report(number, 1, -1.0)


def test_telling_twice_is_refused(tmp_path):
    sweep = Sweep(tmp_path, params=SMOOTH)
    sweep.run(1)
    with pytest.raises(ValueError, match="Trial 0 is not running"):
        sweep.study.tell(sweep.records[0])


def test_optuna_stays_silent(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("optuna"), "propagate", True)
    with caplog.at_level(logging.INFO, "optuna"):
        sweep = Sweep(tmp_path, params=FINITE)
        sweep.run(11)
        sweep.study.report(sweep.study.ask()[0], 1, 0.0)
        assert optuna.logging.get_verbosity() == logging.INFO
    assert not caplog.records


def test_a_family_starts_with_single_steps_from_its_best(tmp_path):
    params = {"window": [4, 2, 8, 16], **SMOOTH}
    sweep = Sweep(tmp_path, families={"a": {"trainable": "toy", "params": params}})
    best, changes = None, []
    for score in (0.5, 0.6, 0.4, 0.7, 0.1, 0.1):
        trial = sweep.study.ask("a")
        changes += [[name for name in best if best[name] != trial[1][name]]] if best else []
        best = trial[1] if score >= 0.5 else best
        sweep.study.tell(sweep.record(trial, score))
    assert [len(changed) for changed in changes] == [1] * 5
