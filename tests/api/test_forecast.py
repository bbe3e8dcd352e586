"""What a user is told before and during a search."""

from types import SimpleNamespace

import pytest

import eegsweep
from eegsweep.api._sweeping.arguments import grid_size
from eegsweep.api._sweeping.gauge import Gauge
from eegsweep.search._loop.loop import Loop
from eegsweep.search._ray.offer import workers_found
from eegsweep.search._trial import cache, forecast
from eegsweep.search_spaces._load import load_space
from eegsweep.store._records import Definition, Status
from eegsweep.store._sweep import Sweep
from tests.support import pose, run_trial, segments, two_rhythms, worker_for

SPACE = {"trainable": "rocket", "params": {"window": 1}}


def with_free_bytes(monkeypatch, free):
    usage = SimpleNamespace(disk_usage=lambda _: SimpleNamespace(free=free))
    monkeypatch.setattr(cache, "shutil", usage)


def test_a_disk_too_small_for_one_trial_is_refused_before_a_sweep_is_made(tmp_path, monkeypatch):
    with_free_bytes(monkeypatch, 10**6)
    with pytest.raises(eegsweep.InputError, match=r"caches about 0\.01 GB.*another --home"):
        eegsweep.run(SPACE, two_rhythms(), sfreq=128, home=tmp_path)
    assert eegsweep.list_sweeps(home=tmp_path) == []


def test_the_forecast_of_the_disk_is_what_a_trial_writes(tmp_path):
    problem, setting = pose(segments(*two_rhythms()), tmp_path, SPACE), SPACE["params"]
    need = forecast._need(problem, problem.corpus.open_signals(tmp_path / "signals"), setting, "")
    run_trial(worker_for(problem, tmp_path), setting)
    written = sum(path.stat().st_size for path in (tmp_path / "cache").iterdir())
    assert need.size == pytest.approx(written, rel=0.05)


def test_progress_moves_with_each_fold_of_the_first_trial(tmp_path):
    problem = pose(segments(*two_rhythms()), tmp_path, {"trainable": "baseline"})
    sweep, status, now = Sweep(tmp_path / "s"), Status("running", 2, None, 1, None), 0
    sweep.define(Definition("", 0, {}, 0, "memory", None, None, {}, {}, [], None, {}), {})
    loop = Loop(sweep, problem, status, lambda: now)
    gauge, job = Gauge(loop, status, lambda: now), loop.next_job()
    loop.on_result(job, next(worker_for(problem, tmp_path).run_trial(job)))
    now = 10
    words = "0 of 2 trials, the first is in fold 2 of 5, about 0:01:30 left"
    assert gauge.reading() == (0.1, 1, words)


@pytest.mark.parametrize(("trials", "is_cut"), [(None, False), (50, True)])
def test_a_grids_likely_time_is_said_once_and_leaves_out_the_start(tmp_path, trials, is_cut):
    params = {"trees": 1, "min_leaf": {"low": 1, "high": 363}}
    space = {"trainable": "baseline", "sampler": "grid", "split": {"folds": 2}, "params": params}
    problem = pose(segments(*two_rhythms()), tmp_path, space)
    status, now, said = Status("running", trials, None, 1, None), 0, []
    loop = Loop(Sweep(tmp_path / "s"), problem, status, lambda: now)
    gauge, worker = Gauge(loop, status, lambda: now), worker_for(problem, tmp_path)
    for now in (500, 510, 520, 530):  # noqa: B007 (the clock reads it)
        for scored in worker.run_trial(job := loop.next_job()):
            loop.on_result(job, scored)
        said += filter(None, [gauge.forecast()])
    [sentence] = said
    assert "the rest of the grid takes about 1:00:00." in sentence
    assert ("will not be tried" in sentence) == is_cut
    assert f"4 of {trials or 363} trials" in gauge.reading()[2]


def test_a_grids_size_is_said_and_an_absurd_one_needs_a_budget(tmp_path):
    def grid(high):
        params = {name: {"low": 1, "high": high} for name in ("trees", "min_leaf")}
        return {"trainable": "baseline", "sampler": "grid", "params": params}

    assert grid_size(load_space(grid(40)), is_limited=False) == "The grid has 1,600 settings."
    assert "16,000,000" in grid_size(load_space(grid(4000)), is_limited=True)
    with pytest.raises(eegsweep.InputError, match=r"16,000,000 settings.*18 days.*--trials"):
        eegsweep.run(grid(4000), two_rhythms(), sfreq=128, home=tmp_path, quiet=True)
    assert not eegsweep.list_sweeps(home=tmp_path)


@pytest.mark.parametrize(
    ("space", "workers", "overrides", "trials"),
    [
        ("auto", 16, [], 100),
        ("auto", 48, [], 300),
        ("auto", 1000, [], 400),
        ("auto", 48, ["trials=7"], 7),
        ("baseline", 48, [], load_space("baseline").trials or 20),
    ],
)
def test_only_autos_own_budget_grows_with_the_workers(
    tmp_path, monkeypatch, space, workers, overrides, trials
):
    monkeypatch.setattr("eegsweep.api._run.drive", lambda *arguments: None)
    overrides = [*overrides, *["families=[baseline]"] * (space == "auto")]
    cpus = workers_found(1) / workers
    options = {"overrides": overrides, "cpus_per_trial": cpus, "home": tmp_path, "quiet": True}
    eegsweep.run(space, two_rhythms(), sfreq=128, name="s", **options)
    assert Sweep(tmp_path / "sweeps/s").status().trials == trials
