"""What about the data itself keeps a score from carrying over to other data."""

import numpy as np

from eegsweep.data import Corpus, some_of

_TELLING = 0.2  # of the way from chance to a perfect score
_COMMON_SEIZURES = 0.05  # continuous EEG of people with epilepsy holds under 1%


def caveats(corpus: Corpus) -> list[str]:
    """Sentences for the user."""
    starts, stops, labels = corpus.stretches.T
    names, _ = corpus.sources
    units = np.zeros((len(names), len(corpus.classes)))
    np.add.at(units, (corpus.source_at(starts), labels), stops - starts if corpus.annotated else 1)
    found = []
    shares = (units / np.maximum(units.sum(axis=0), 1))[:, units.any(axis=0)]
    chance, by_source = 1 / shares.shape[1], shares.max(axis=1).sum() / shares.shape[1]
    if len(names) > 1 and by_source - chance > _TELLING * (1 - chance):
        whole = [name for name, own in zip(names, units, strict=True) if own.all()]
        advice = f"Trust the scores within {some_of(whole)}." if whole else "No score is sound."
        found.append(
            f"The source alone predicts the label, with a balanced accuracy of {by_source:.2f}, "
            f"so a model can gain by telling the amplifiers apart. {advice}"
        )
    if corpus.annotated and corpus.task == "detection":
        share = units[:, 1].sum() / units.sum()
        if share > _COMMON_SEIZURES:
            found.append(
                f"Seizures are {share:.0%} of the data, and under 1% of continuous EEG. Precision "
                "and the default event rule will not carry over to it: evaluate on long "
                "recordings, and choose the rule with --false-alarms."
            )
    return found
