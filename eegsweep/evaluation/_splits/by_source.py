"""Score each source in turn with a model of the others."""

from eegsweep._errors import InputError
from eegsweep.data import Corpus, some_of
from eegsweep.evaluation._splits.groups import Bundle, Grouping
from eegsweep.evaluation._splits.types import Fold


def deal_sources(corpus: Corpus, grouping: Grouping) -> tuple[dict[str, Fold], list[str]]:
    """Each source's fold, and notices."""
    sources: dict[str, list[Bundle]] = {}
    for bundle in grouping.bundles:
        sources.setdefault(bundle.source or "", []).append(bundle)
    if len(sources) < 2:
        raise InputError(
            "split.by=source needs two sources or more, with different signals. Repeat --data."
        )
    holds = {name: frozenset().union(*(b.classes for b in own)) for name, own in sources.items()}
    for label, name in enumerate(corpus.classes):
        if len(holders := [source for source, held in holds.items() if label in held]) < 2:
            raise InputError(
                f"Only source {some_of(holders)} holds class {name}, so no model can be trained "
                "without it. Add a source that holds it, or use split.by=patient."
            )
    groups = {name: sorted(g for b in own for g in b.groups) for name, own in sources.items()}
    everyone = {group for own in groups.values() for group in own}
    # Those with every class first: a trial is pruned by its first folds.
    order = sorted(sources, key=lambda name: (-len(holds[name]), name))
    moved = [
        f"{grouping.names[group]} with {name}"
        for name in order
        for group in groups[name]
        if not grouping.names[group].startswith(f"{name}/")
    ]
    notice = f"Two sources hold the same signal, so one fold scores {some_of(moved)}."
    folds = {name: Fold(sorted(everyone.difference(groups[name])), groups[name]) for name in order}
    return folds, [notice] if moved else []
