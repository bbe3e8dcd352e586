"""Saved views of MLflow's table of runs. Only a browser test can hold their format."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from eegsweep.search_spaces import FAMILY, Space
from eegsweep.store import Definition, Sweep
from eegsweep.tracking._contents import safe_key

if TYPE_CHECKING:
    from mlflow import MlflowClient

_OF_SWEEPS = "sweeps"
_LONGEST_TAG = 5000
_MOST_COLUMNS, _MOST_CHARTS = 24, 6


def view_path(experiment_id: str, sweep: Definition | None = None) -> str:
    """From the interface's address to a sweep's trials, or else to the comparison of sweeps."""
    # Without the workflow, it opens on the pages for language models.
    query = f"workflowType=machine_learning&viewStateShareKey={sweep.id if sweep else _OF_SWEEPS}"
    return f"/#/experiments/{experiment_id}/runs?{query}"


def save_views(client: "MlflowClient", experiment_id: str, sweep: Sweep) -> None:
    """One that exists is kept, since the user may have changed it."""
    definition, existing = sweep.definition, client.get_experiment(experiment_id).tags
    views = {definition.id: _of_trials(sweep), _OF_SWEEPS: _of_sweeps(definition)}
    for key, view in views.items():
        if (tag := f"mlflow.sharedViewState.{key}") not in existing:
            client.set_experiment_tag(experiment_id, tag, view)


def _of_trials(sweep: Sweep) -> str:
    definition, space = sweep.definition, Space.from_dict(sweep.definition.space)
    searched = [FAMILY] * bool(space.families) + [
        name
        for lane in space.lanes().values()
        for name, param in lane.params.items()
        if param.count() != 1
    ]
    names, score = [*dict.fromkeys(map(safe_key, searched))], f"val_{space.metric}"
    query = f"tags.`eegsweep.sweep_id` = '{definition.id}' and tags.`eegsweep.state` = 'complete'"
    if definition.split["nested"]:  # an outer fold's trials are scored on other folds
        query += f" and attributes.run_name LIKE '{sweep.name} #%'"
    for kept in range(min(len(names), _MOST_COLUMNS), -1, -1):
        charts = [{"type": "BAR", "metricKey": score}]
        charts += [_scatter("PARAM", name, score) for name in names[: min(kept, _MOST_CHARTS)]]
        charts.append(_scatter("METRIC", "seconds", score))
        state = _state(query, f"metrics.`{score}`", [score], names[:kept], charts)
        if len(view := _named(f"Trials of {sweep.name}", definition, state)) <= _LONGEST_TAG:
            break
    return view


def _of_sweeps(definition: Definition) -> str:
    """By the scores that every sweep has, whatever its metric."""
    scores = ["val_balanced_accuracy", "test_balanced_accuracy"]
    charts = [{"type": "BAR", "metricKey": score} for score in scores]
    query, params = "tags.`eegsweep.key` = 'sweep'", ["trainable", "split.by", "data.task"]
    state = _state(query, f"metrics.`{scores[0]}`", scores, params, charts)
    return _named("Sweeps", definition, state)


def _scatter(kind: str, key: str, score: str) -> dict[str, Any]:
    axes = {"xaxis": {"type": kind, "key": key}, "yaxis": {"type": "METRIC", "key": score}}
    return {"type": "SCATTER", **axes}


def _state(
    query: str,
    order: str,
    metrics: Sequence[str],
    params: Sequence[str],
    charts: Sequence[dict[str, Any]],
) -> dict[str, Any]:
    columns = [f"metrics.`{name}`" for name in metrics] + [f"params.`{name}`" for name in params]
    placed = {"metricSectionId": "ours", "isGenerated": False, "deleted": False}
    return {
        "searchFilter": query,
        "orderByKey": order,
        "orderByAsc": False,
        "selectedColumns": ["attributes.`Dataset`", *columns],
        "runsHiddenMode": "SHOW_ALL",
        "compareRunCharts": [{"uuid": f"c{n}", **placed, **each} for n, each in enumerate(charts)],
        "compareRunSections": [
            {"uuid": "ours", "name": "The score", "display": True, "isReordered": True}
        ],
        "isAccordionReordered": True,
    }


def _named(name: str, definition: Definition, state: dict[str, Any]) -> str:
    inner = json.dumps(state, separators=(",", ":"))
    return json.dumps({"name": name, "createdAt": round(1000 * definition.created), "state": inner})
