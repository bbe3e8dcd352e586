"""Each cell of an ablation against the winner's own, with Bonferroni's correction."""

from collections.abc import Sequence
from typing import Any

from eegsweep._results.ablations import Ablation, AblationRow
from eegsweep._wording import counted, plain_setting
from eegsweep.evaluation import (
    FEW_TEST_GROUPS,
    LEVEL,
    Difference,
    SeedNoise,
    seed_noise,
    seeded_test,
)
from eegsweep.report._markup import assignments, spelt
from eegsweep.report._results import Results
from eegsweep.report._tables import cause_of
from eegsweep.search_spaces import identity
from eegsweep.store import COMPLETE, FAILED, TrialRecord

INACTIVE = "–"


def ablation_of(results: Results) -> Ablation:
    """The cells and the tests of a sweep that `ablate` made, which may still be running."""
    origin, space = results.definition.ablation or {}, results.space
    scored = {identity(r.params): r for r in results.records if r.state == COMPLETE}
    own = scored.get(identity(results.starts[0]))
    cells = [scored[key] for key in map(identity, space.grid()) if key in scored]
    # With one seed a cell, the sweep's repeats of its leaders still tell the seed's noise.
    earlier = origin["seed_noise"] and SeedNoise(*origin["seed_noise"])
    noise = seed_noise(cells) or earlier or None
    is_testable = own is not None and not results.split.is_leaky
    tests = [
        seeded_test(own, cell, (noise, noise)) if own and is_testable and cell is not own else None
        for cell in cells
    ]
    n_tests = max(1, (space.size() or 0) - 1)
    return {
        "name": results.sweep.name,
        "of": origin["of"],
        "trial": origin["trial"],
        "varied": origin["varied"],
        "metric": results.metric,
        "seeds": space.seeds or 1,
        "rows": [_row(cell, own, test, n_tests) for cell, test in zip(cells, tests, strict=True)],
        "notices": _notices(results, origin, own, [*filter(None, tests)]),
    }


def _row(
    cell: TrialRecord, own: TrialRecord | None, test: Difference | None, n_tests: int
) -> AblationRow:
    mean, p = cell.score or 0.0, min(1.0, n_tests * test.p) if test else None
    ends = test.interval(1 - LEVEL / n_tests) if test else None
    return {
        "trial": cell.number,
        "params": cell.params,
        "winner": cell is own,
        "mean": mean,
        "sd": cell.score_sd,
        "difference": mean - (own.score or 0.0) if own else None,
        "interval": ends and [max(-1.0, min(1.0, end)) for end in ends],
        "p": p,
        "significant": bool(test and test.counts_seeds and p is not None and p < LEVEL),
    }


def _notices(
    results: Results, origin: dict[str, Any], own: TrialRecord | None, tests: Sequence[Difference]
) -> list[str]:
    found = list(origin.get("notices", ()))
    for record in (each for each in results.records if each.state == FAILED):
        cell = " ".join(
            assignments({k: record.params[k] for k in origin["varied"] if k in record.params})
        )
        found.append(f"The cell {cell} failed: {cause_of(record)}")
    ended = sum(each.state in (COMPLETE, FAILED) for each in results.records)
    if left := (size := results.space.size() or 0) - ended:
        found.append(
            f"{left} of its {size} cells have no score yet. "
            f"Run: eegsweep resume {results.sweep.name} --trials {size}"
        )
    groups = sum(len(fold.scored) for fold in results.split.folds)
    if not own:
        found.append("The winner's own cell has no score, so nothing is set against it.")
    elif results.split.is_leaky:
        found.append("The split is by window, so the scores are leaky, and no test would be sound.")
    elif len(tests) < len(results.leaders) - 1:
        found.append(f"The {results.group_noun}s are too few to test every cell.")
    elif groups < FEW_TEST_GROUPS:
        found.append(f"With only {counted(groups, results.group_noun)}, the tests are rough.")
    if not all(test.counts_seeds for test in tests):
        found.append(
            "The model is random and each cell had one seed, so p leaves the seed's noise out, and "
            "no cell is called different. Ablate again with --seeds 3."
        )
    if origin["rivals"]:
        found.append(
            f"These folds chose the winner among {origin['rivals'] + 1:,} trials, which flatters "
            "its cell."
        )
    return found


def cell_values(row: AblationRow, varied: Sequence[str], task: str) -> list[str]:
    """A cell's values as text, with a dash where a parameter is not active."""
    plain = plain_setting(row["params"], task)
    return [spelt(plain[name]) if name in plain else INACTIVE for name in varied]


def verdict_on(ablation: Ablation) -> str:
    """What the tests found, in a sentence."""
    tested = [row for row in ablation["rows"] if row["p"] is not None]
    real = [row["difference"] or 0 for row in tested if row["significant"]]
    if not real:
        return "No cell can be told from the winner's." if tested else ""
    better = sum(difference > 0 for difference in real)
    counts = {"better": better, "worse": len(real) - better}
    said = " and ".join(
        f"{n} {'is' if n == 1 else 'are'} {word}" for word, n in counts.items() if n
    )
    return f"Of {counted(len(tested), 'other cell')}, {said} than the winner's beyond noise."
