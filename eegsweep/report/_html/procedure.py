"""The sentences of the Methods on how settings were chosen, scored and trained."""

from collections import Counter
from pathlib import Path

from eegsweep._wording import counted, listed
from eegsweep.report._departures import training_departures
from eegsweep.report._markup import words
from eegsweep.report._results import Results
from eegsweep.search_spaces import load_paper, papers
from eegsweep.trainables import Trainable

_ORIGINS = {
    "given": "given beforehand",
    "random": "drawn at random",
    "variation": "varied at random from a leading setting",
    "tpe": "proposed by the tree-structured Parzen estimator",
    "grid": "taken from a grid",
    "stages": "taken from a grid in stages",
}
# For trials that did not note their origin.
_SAMPLERS = _ORIGINS | {
    "tpe": "chosen by the tree-structured Parzen estimator or by its random start",
}


def search_sentences(results: Results) -> str:
    space, split, counts = results.space, results.definition.split, results.summary["trials"]
    searched = ", ".join(space.families) or Path(space.trainable).name
    text = (
        f"Settings of {searched} were tried in {counted(sum(counts.values()), 'trial')} "
        f"({counts['pruned']:,} pruned, {counts['failed']:,} failed), for the best "
        f"{words(results.metric)} over {counted(len(split['folds']), 'fold')} split by "
        f"{split['by']}."
    )
    parts = [text, _origins(results), _rungs(results), _seeds(results)]
    if space.starts:
        parts.append("The first trials were a fixed portfolio of settings.")
    if split["per_patient"]:
        parts.append("Each patient had a model of their own.")
    if results.ensemble:
        parts.append("The best trials were blended by greedy selection on out-of-fold predictions.")
    return " ".join(filter(None, parts))


def _origins(results: Results) -> str:
    unnoted = _SAMPLERS[results.space.sampler]
    counts = Counter(_ORIGINS.get(each.chosen_by or "", unnoted) for each in results.records)
    parts = [f"{n:,} {'was' if n == 1 else 'were'} {how}" for how, n in counts.items()]
    return f"Of these, {listed(parts)}." if parts else ""


def _rungs(results: Results) -> str:
    if not (rungs := results.stored("rungs", [])):
        return ""
    limits = [f"on {rungs[0]['size']:.1%} of the data"] * (rungs[0]["size"] < 1)
    limits += [f"with {rungs[0]['epochs']:.0%} of a network's epochs"] * (rungs[0]["epochs"] < 1)
    return (
        f"Under successive halving, settings were first scored {listed(limits)}, and "
        f"{len(results.leaders):,} of them then in full."
    )


def _seeds(results: Results) -> str:
    if (seeds := results.space.seeds or 1) > 1:
        return f"A setting's score was the mean of {seeds} seeds, and the winner took the first."
    if not (repeated := [each for each in results.leaders if each.seed_scores[1:]]):
        return "Each setting was scored with one seed."
    most = max(len(each.seed_scores) for each in repeated)
    return (
        f"Each setting was scored with one seed, and {len(repeated)} of the leaders then with up "
        f"to {most}, whose mean decided."
    )


def departure_sentences(results: Results) -> list[str]:
    """A paragraph for each paper's method in the winner: where it is not as published."""
    if not results.chosen:
        return []
    members = (
        results.ensemble["members"] if results.ensemble else results.summary["leaderboard"][:1]
    )
    found: dict[str, list[str]] = {}
    for setting in (member["params"] for member in members):
        method = results.space.lanes()[results.space.family_of(setting)].trainable
        if method in papers():
            paper = load_paper(method)
            trainable = Trainable(method, edition=results.stored("edition", 1))
            own = found.setdefault(f"The winner's {method} departs from {paper.paper}.", [])
            own += [*training_departures(trainable, paper, setting), *paper.departures]
    return [" ".join([lead, *dict.fromkeys(own)]) for lead, own in found.items()]
