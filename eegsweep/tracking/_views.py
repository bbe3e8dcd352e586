"""Saved views of MLflow's table of runs. Only a browser test can hold their format."""

import json
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from eegsweep.search_spaces import FAMILY, Space
from eegsweep.store import Definition, Sweep
from eegsweep.tracking._contents import safe_key

if TYPE_CHECKING:
    from mlflow import MlflowClient

_OF_SWEEPS = "sweeps"
_PREFIX, _OF_TRIALS = "mlflow.sharedViewState.", "Trials of "
_LONGEST_TAG = 5000
_MOST_VIEWS = 40  # with as many, MLflow lets its user save no more
_MOST_OF_OURS = 5  # of trials: the links of sweeps that run side by side must all work
_MOST_COLUMNS, _MOST_CHARTS = 24, 6
_SCORE_PIXELS, _DOT_PIXELS = 95, 20


def view_path(experiment_id: str, sweep: Definition | None = None) -> str:
    """From the interface's address to a sweep's trials, or else to the comparison of sweeps."""
    # Without the workflow, it opens on the pages for language models.
    query = f"workflowType=machine_learning&viewStateShareKey={sweep.id if sweep else _OF_SWEEPS}"
    return f"/#/experiments/{experiment_id}/runs?{query}"


def save_views(client: "MlflowClient", experiment_id: str, sweep: Sweep) -> None:
    """Save a sweep's view and the comparison of sweeps, and delete those of older sweeps.

    A view that the user has changed is theirs, and stays as it is.
    """
    from mlflow import MlflowException

    tags = client.get_experiment(experiment_id).tags
    saved = {tag.removeprefix(_PREFIX): v for tag, v in tags.items() if tag.startswith(_PREFIX)}
    ours = {key: made for key, view in saved.items() if (made := _made_by_us(key, view))}
    views = {sweep.definition.id: _of_trials(sweep), _OF_SWEEPS: _of_sweeps()}
    for key, view in views.items():
        if key not in saved or key in ours:
            client.set_experiment_tag(experiment_id, _PREFIX + key, view)
    older = sorted(ours.keys() - views, key=ours.__getitem__, reverse=True)
    room = _MOST_VIEWS - 1 - len({*saved, *views} - {*older})
    for key in older[max(0, min(room, _MOST_OF_OURS - 1)) :]:
        with suppress(MlflowException):  # another sweep was quicker, or the server forbids it
            client.delete_experiment_tag(experiment_id, _PREFIX + key)


def _made_by_us(key: str, view: str) -> int | None:
    """When, if we saved it and nobody has changed it. The interface packs what it saves."""
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        outer = json.loads(view)
        query = json.loads(outer["state"])["searchFilter"]
        is_named = outer["name"].startswith(_OF_TRIALS) and f"'{key}'" in query
        if (is_named or key == _OF_SWEEPS) and outer.keys() == {"name", "createdAt", "state"}:
            return int(outer["createdAt"])
    return None


def _of_trials(sweep: Sweep) -> str:
    definition, space = sweep.definition, Space.from_dict(sweep.definition.space)
    searched = {FAMILY: _width(FAMILY, *space.families)} if space.families else {}
    for lane in space.lanes().values():
        for name, param in lane.params.items():
            if param.count() != 1:
                searched[safe_key(name)] = _width(name, *param.extremes())
    names, score = [*searched], f"val_{space.metric}"
    query = f"tags.`eegsweep.sweep_id` = '{definition.id}' and tags.`eegsweep.state` = 'complete'"
    if definition.split["nested"]:  # an outer fold's trials are scored on other folds
        query += f" and attributes.run_name LIKE '{sweep.name} #%'"
    for kept in range(min(len(names), _MOST_COLUMNS), -1, -1):
        charts = [{"type": "BAR", "metricKey": score}]
        charts += [_scatter("PARAM", name, score) for name in names[: min(kept, _MOST_CHARTS)]]
        charts.append(_scatter("METRIC", "seconds", score))
        columns = {f"metrics.`{score}`": _SCORE_PIXELS}
        columns |= {f"params.`{name}`": searched[name] for name in names[:kept]}
        state = _state(query, _width(f"{sweep.name} #100") + _DOT_PIXELS, columns, charts)
        if len(view := _named(_OF_TRIALS + sweep.name, state)) <= _LONGEST_TAG:
            break
    return view


def _of_sweeps() -> str:
    """By the scores that every sweep has, in a group for each data set, task and kind of split."""
    scores = ["val_balanced_accuracy", "test_balanced_accuracy"]
    charts = [{"type": "BAR", "metricKey": score} for score in scores]
    columns = {f"metrics.`{score}`": _width(score) for score in scores}
    columns |= {"params.`trainable`": 140, "attributes.`Dataset`": 200}
    columns |= {"params.`data.task`": 110, "params.`split.by`": 90}
    keys = [{"mode": "dataset", "groupByData": "dataset"}]
    keys += [{"mode": "param", "groupByData": name} for name in ("data.task", "split.by")]
    state = _state("tags.`eegsweep.key` = 'sweep'", 270, columns, charts)
    state["groupBy"] = {"aggregateFunction": "average", "groupByKeys": keys}
    return _named("Sweeps", state | {"useGroupedValuesInCharts": False})


def _width(*shown: Any) -> int:
    """The pixels of a column that shows these."""
    return min(190, 30 + 7 * max(4, *(len(str(each)) for each in shown)))


def _scatter(kind: str, key: str, score: str) -> dict[str, Any]:
    axes = {"xaxis": {"type": kind, "key": key}, "yaxis": {"type": "METRIC", "key": score}}
    return {"type": "SCATTER", **axes}


def _state(
    query: str, name_pixels: int, columns: dict[str, int], charts: Sequence[dict[str, Any]]
) -> dict[str, Any]:
    """Sorted by the first of `columns`, each of which has its pixels."""
    # The date and the duration cannot be hidden. One shrinks to its mark, and the other goes last.
    widths = {"attributes.`Run Name`": name_pixels, "runDateAndNestInfo": 40, **columns}
    placed = {"metricSectionId": "ours", "isGenerated": False, "deleted": False}
    return {
        "searchFilter": query,
        "orderByKey": next(iter(columns)),
        "orderByAsc": False,
        "selectedColumns": [*columns],
        "columnOrder": [*widths, "duration"],
        "columnWidths": widths,
        "runsHiddenMode": "SHOW_ALL",
        "compareRunCharts": [{"uuid": f"c{n}", **placed, **each} for n, each in enumerate(charts)],
        "compareRunSections": [
            {"uuid": "ours", "name": "The score", "display": True, "isReordered": True}
        ],
        "isAccordionReordered": True,
    }


def _named(name: str, state: dict[str, Any]) -> str:
    inner = json.dumps(state, separators=(",", ":"))
    return json.dumps({"name": name, "createdAt": round(1000 * time.time()), "state": inner})
