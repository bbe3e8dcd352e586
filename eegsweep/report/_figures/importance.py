"""Which parameters set the best trials apart, by Optuna's PED-ANOVA."""

import warnings

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution

from eegsweep.report._figures.dimensions import Dimension, Lane
from eegsweep.report._figures.plotting import BLUE, axis, figure, thinned
from eegsweep.report._markup import Html
from eegsweep.report._quiet import quiet_optuna

FEWEST_TRIALS = 5
_MOST_TRIALS = 1000


def importance_figure(lane: Lane) -> Html | None:
    """None if the trials are too few, or too alike, to tell."""
    if len(lane.leaders) < FEWEST_TRIALS or not (shares := importances(lane)):
        return None
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": list(shares.values()),
        "y": list(shares),  # identifiers, so they hold no markup
        "texttemplate": "%{x:.2f}",
        "textposition": "outside",
        "hoverinfo": "skip",
        "marker": {"color": BLUE},
    }
    return figure(
        lane.family,
        [bars],
        height=90 + 28 * len(shares),
        xaxis=axis("share of importance", range=[0, 1.1]),
        yaxis={"type": "category", "autorange": "reversed", "ticklabelstandoff": 6},
    )


def importances(lane: Lane) -> dict[str, float]:
    leaders = thinned(lane.leaders, _MOST_TRIALS)
    if not (above_worst := sum(record.score != leaders[-1].score for record in leaders)):
        return {}
    # The best tenth, but of a short search enough trials to show a pattern. Optuna takes in ties,
    # so one trial as bad as the worst would make all of them the best.
    best = max(0.1, min(0.4, FEWEST_TRIALS / len(leaders)))
    best = min(best, (above_worst - 0.5) / len(leaders))
    distributions = {each.name: _distribution(each) for each in lane.dimensions}
    with quiet_optuna(), warnings.catch_warnings(action="ignore"):  # of rare parameters
        study = optuna.create_study(direction="maximize", sampler=optuna.samplers.RandomSampler())
        for record in leaders:
            number = record.number
            params = {d.name: d.places[number] for d in lane.dimensions if number in d.places}
            active = {name: distributions[name] for name in params}
            study.add_trial(
                optuna.trial.create_trial(params=params, distributions=active, value=record.score)
            )
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=best)
        found = optuna.importance.get_param_importances(study, evaluator=evaluator, normalize=False)
    total = sum(found.values())
    return {name: float(value / total) for name, value in found.items()} if total > 1e-12 else {}


def _distribution(dimension: Dimension) -> BaseDistribution:
    if dimension.choices:
        return CategoricalDistribution(range(len(dimension.choices)))
    places = dimension.places.values()
    return FloatDistribution(min(places), max(places), log=dimension.log)
