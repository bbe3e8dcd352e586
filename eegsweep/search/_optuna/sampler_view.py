"""What the sampler and the pruner are shown: a bounded part of the trials, so cost stays flat."""

import math
import operator
from collections import deque
from collections.abc import Collection, Container, Sequence
from copy import copy

import optuna
from optuna.pruners import MedianPruner, PercentilePruner
from optuna.samplers import BaseSampler, RandomSampler
from optuna.storages import InMemoryStorage
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState, create_trial

from eegsweep.search._optuna.encoding import setting_of
from eegsweep.search._optuna.quiet import quiet_optuna
from eegsweep.search_spaces import Setting

BEST_TRIALS = 20
LATEST_TRIALS = 100
COMPLETE_BEFORE_PRUNING = 5


class _Showing(InMemoryStorage):
    """An Optuna storage that answers with given trials, where adding them would copy each."""

    def __init__(self, trials: Collection[FrozenTrial]) -> None:
        super().__init__()
        self._shown = trials

    def get_all_trials(
        self, study_id: int, deepcopy: bool = True, states: Container[TrialState] | None = None
    ) -> list[FrozenTrial]:
        return [trial for trial in self._shown if states is None or trial.state in states]


def scratch_study(
    trials: Collection[FrozenTrial], sampler: BaseSampler, n_costs: int = 0
) -> optuna.Study:
    """A study to draw from and throw away, so that rejected draws leave no trace."""
    storage = _Showing(trials)
    with quiet_optuna():
        storage.create_new_study([StudyDirection.MAXIMIZE] * (1 + n_costs), "scratch")
    return optuna.Study("scratch", storage, sampler)


class SamplerView:
    """The bounded part of a family's trials that Optuna's sampler and pruner learn from."""

    def __init__(self, n_costs: int = 0) -> None:
        self.n_costs, self._added = n_costs, 0
        self._best: list[tuple[int, FrozenTrial]] = []
        self._latest: deque[FrozenTrial] = deque(maxlen=LATEST_TRIALS)
        self._yardsticks: deque[FrozenTrial] = deque(maxlen=LATEST_TRIALS)
        self._of_yardsticks = scratch_study(self._yardsticks, RandomSampler())

    def add(self, trial: FrozenTrial, costs: Sequence[float] = ()) -> None:
        if costs and trial.values:
            # Logs, since costs differ by orders of magnitude; negated, since all is maximised.
            trial = copy(trial)
            trial.values = [*trial.values, *(-math.log(cost + 1e-3) for cost in costs)]
        if trial.state == TrialState.COMPLETE:
            self._best.append((self._added, trial))
            if self.n_costs:
                rivals = [each.values for _, each in self._best]
                self._best.sort(key=lambda entry: _beaten_by(entry[1].values, rivals))
            else:
                self._best.sort(key=lambda entry: -entry[1].values[0])
            del self._best[BEST_TRIALS:]
            # With no score to compare on the last fold, nothing is pruned there, however
            # many folds the data allowed.
            yardstick = copy(trial)
            yardstick.intermediate_values = dict(list(trial.intermediate_values.items())[:-1])
            self._yardsticks.append(yardstick)
        elif trial.state == TrialState.FAIL:
            # TPE ignores failed trials and would return to them. This ranks them last instead.
            trial = copy(trial)
            trial.state = TrialState.PRUNED
            trial.intermediate_values = {}
        elif costs:
            trial = copy(trial)
            trial.intermediate_values = {}  # Optuna cannot rank them under several objectives
        self._latest.append(trial)
        self._added += 1

    def best_setting(self) -> Setting | None:
        return setting_of(self._best[0][1]) if self._best else None

    def for_sampler(self) -> list[FrozenTrial]:
        """The best and the latest trials, oldest first."""
        oldest = self._added - len(self._latest)
        earlier = sorted((entry for entry in self._best if entry[0] < oldest), key=lambda e: e[0])
        return [*(trial for _, trial in earlier), *self._latest]

    def lags(self, fold: int, score: float) -> bool:
        """Whether a running score is too far behind the complete trials' to carry on."""
        if not math.isfinite(score):
            return False  # Such a trial is to be recorded as failed, not as pruned.
        # One fold is a noisy guide, so it stops only the worst quarter.
        pruner = (
            PercentilePruner(75, n_startup_trials=COMPLETE_BEFORE_PRUNING)
            if fold == 0
            else MedianPruner(n_startup_trials=COMPLETE_BEFORE_PRUNING)
        )
        trial = create_trial(state=TrialState.RUNNING, intermediate_values={fold: score})
        return bool(pruner.prune(self._of_yardsticks, trial))


def _beaten_by(values: list[float], rivals: list[list[float]]) -> int:
    """How many rivals are at least as good in every objective, and not the same."""
    return sum(rival != values and all(map(operator.ge, rival, values)) for rival in rivals)
