"""Choose a portfolio: python -m benchmarks.replay.portfolio prints `_starts.json`.

It begins with each set of views of `multiview`, which share their features. A handful of tasks
cannot say which of those an unseen one will need. Then it grows by the setting that most lowers
the blend's Brier score on the outer folds for its cost, on the mean of the tasks, as in TabRepo
(Salinas and Erickson 2024). The last places are close, so a new recording can change one or two.
"""

import json
from collections.abc import Sequence

import numpy as np

from benchmarks.replay.record import Recording, settings_of
from benchmarks.replay.simulation import Table
from benchmarks.replay.tasks import FEW, NINE, REAL, VIEWS
from eegsweep.evaluation import Predictions, calibrated_errors, greedy_weights
from eegsweep.search._policy.candidates import BlendSample
from eegsweep.search_spaces import FAMILY, Known, Setting, identity, load_space

LENGTH = 14
_FREE_SECONDS = 10  # or a trivial gain would win for being quick


class Blends:
    """The nested Brier score of a blend of any of one task's settings."""

    def __init__(self, table: Table) -> None:
        problem, self._table = table.problem, table
        self.settings = list(settings_of(problem))
        self._places = {identity(each): place for place, each in enumerate(self.settings)}
        truth = Predictions.join([table.tested(self.settings[0], n) for n in table.searches])
        whole = BlendSample.of(problem, truth, np.ones(len(truth.labels), bool))
        weights = np.zeros(len(truth.labels))
        weights[whole.rows] = whole.weights
        self._folds = []
        for outer in table.searches:
            found = [table.scored(each, outer)[1] for each in self.settings]
            own = problem.of_search(outer)
            sample = BlendSample.of(own, found[0], np.ones(len(found[0].labels), bool))
            root = np.sqrt(weights[problem.split.within(truth.ranges, own.split.final.scored)])
            inner, tested = [], []
            for setting, each in zip(self.settings, found, strict=True):
                probabilities, test = each.probabilities[sample.rows], table.tested(setting, outer)
                calibration, errors = calibrated_errors(probabilities, sample)
                right = np.eye(probabilities.shape[1])[test.labels]
                inner.append(errors.ravel())
                tested.append(((calibration.apply(test.probabilities) - right).T * root).ravel())
            self._folds.append((np.inner(inner, inner), np.inner(tested, tested), sample.n_groups))
        self._at_chance = 1 - 1 / len(problem.corpus.classes)
        self._of_nine = self.brier(NINE)

    def own(self, settings: Sequence[Setting]) -> list[Setting]:
        """Those that this task's data can take."""
        return [each for each in settings if identity(each) in self._places]

    def brier(self, settings: Sequence[Setting]) -> float:
        if not (places := [self._places[identity(each)] for each in self.own(settings)]):
            return self._at_chance
        cells, total = np.ix_(places, places), 0.0
        for inner, tested, n_groups in self._folds:
            weights = greedy_weights(inner[cells], n_groups)
            total += weights @ tested[cells] @ weights
        return total

    def loss(self, settings: Sequence[Setting]) -> float:
        """Beside the fixed blend's, so that an easy task counts as much as a hard one."""
        return self.brier(settings) / self._of_nine

    def seconds(self, settings: Sequence[Setting]) -> float:
        problem, steps = self._table.problem, {}
        for setting in self.own(settings):
            seconds = self._table.step_seconds(setting)
            for name, step in problem.steps(setting).items():
                times = 1 if step.is_shared else len(problem.split.fits)
                steps[step.key or identity(setting)] = times * sum(seconds[name])
        return sum(steps.values())


def choose(tasks: Sequence[Blends]) -> list[Setting]:
    """Plain band power is always in it, as the score to beat."""
    everything = {identity(each): each for task in tasks for each in task.settings}
    # A setting must not lean on one task alone, such as one that only short segments take.
    common = [
        s for s in everything.values() if sum(bool(t.own([s])) for t in tasks) >= len(tasks) - 1
    ]
    chosen = [*VIEWS, NINE[0]]

    def standing(settings: list[Setting]) -> np.ndarray:
        return np.mean([[task.loss(settings), task.seconds(settings)] for task in tasks], axis=0)

    def worth(setting: Setting) -> float:
        loss, seconds = standing([*chosen, setting]) - before
        return -loss / (seconds + _FREE_SECONDS)

    while len(chosen) < LENGTH:
        before, left = standing(chosen), [each for each in common if each not in chosen]
        chosen.append(max(left, key=worth))
    return chosen


def as_starts(settings: Sequence[Setting]) -> str:
    families = load_space("auto").families
    known = [
        Known(s[FAMILY], families[s[FAMILY]].trainable, {k: s[k] for k in s if k != FAMILY})
        for s in settings
    ]
    return "[\n" + ",\n".join(f" {json.dumps(each._asdict())}" for each in known) + "\n]"


if __name__ == "__main__":
    print(as_starts(choose([Blends(Table(Recording.read(name))) for name in REAL | FEW])))
