"""How many trials a sweep runs when it is given no budget."""

from eegsweep.search_spaces import Space

_DEFAULT_TRIALS = 20
# `python -m benchmarks.replay.cluster budget` shows what these give. Past the most, it is the
# driver and the portfolio that leave workers idle.
_WORKERS_FOR_OWN_TRIALS, _MOST_TIMES = 16, 4


def default_trials(space: Space, workers: int = 1) -> int | None:
    """The number of trials for a sweep that is given no budget.

    It is the space's own, in proportion to the workers beyond 16. A grid or stages end unaided.
    """
    if not (own := space.trials) and space.sampler in ("grid", "stages"):
        return None
    times = min(max(1, workers / _WORKERS_FOR_OWN_TRIALS), _MOST_TIMES)
    return round((own or _DEFAULT_TRIALS) * times)
