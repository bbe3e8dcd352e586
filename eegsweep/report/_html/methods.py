"""What was done, in words for a paper, and the command that does it again."""

import json
import shlex
from contextlib import suppress
from typing import Any

from eegsweep._errors import InputError
from eegsweep._wording import counted, one_sided_scores
from eegsweep.data import IN_MEMORY
from eegsweep.report._html.procedure import departure_sentences, search_sentences
from eegsweep.report._markup import Html, caption, folded, section, tag
from eegsweep.report._results import Results
from eegsweep.search_spaces import Space, read_yaml
from eegsweep.store import Definition, Status, without_password

_SPACE_FILE = "space.yaml"


def methods_section(results: Results) -> Html:
    definition = results.definition
    lead = "To repeat the sweep"
    if definition.space_source is None and not definition.ablation:
        lead += f", save the search space below as {_SPACE_FILE} and run"
    versions = ", ".join(f"{name} {version}" for name, version in definition.versions.items())
    sentences = [part(results) for part in (_data, _sources, _augmenting, search_sentences, _test)]
    return section(
        "Methods",
        tag("p", " ".join(filter(None, sentences))),
        *(tag("p", each) for each in departure_sentences(results)),
        tag("p", f"{lead}:"),
        tag("pre", repeating_command(definition, results.status)),
        folded("The search space", tag("pre", without_password(results.space.to_yaml()))),
        caption(f"Run with {versions}."),
    )


def repeating_command(definition: Definition, status: Status) -> str:
    """For a shell; or in Python, if the data came from memory. It leaves MLflow's address out."""
    if definition.ablation:
        return _ablating_command(definition, definition.ablation)
    # A space that was a mapping is saved with its overrides already in it.
    overrides = definition.overrides if definition.space_source else {}
    space = definition.space_source or _SPACE_FILE
    given: dict[str, Any] = {
        "task": definition.task,
        "sfreq": definition.sfreq,
        "seed": definition.seed,
        "seeds": definition.space.get("seeds"),
        "trials": status.trials,
        "time": status.seconds and f"{status.seconds:.10g}s",
        "cpus_per_trial": None if status.cpus_per_trial == 1 else status.cpus_per_trial,
        "gpus_per_trial": status.gpus_per_trial,
    }
    options = {name: value for name, value in given.items() if value is not None}
    if definition.source == IN_MEMORY:
        options |= {"overrides": overrides} if overrides else {}
        keywords = ", ".join(f"{name}={value!r}" for name, value in options.items())
        return without_password(f"eegsweep.run({space!r}, data, {keywords})")
    parts = ["eegsweep", "run", space]
    for path in definition.sources.values() or [definition.source]:
        parts += ["--data", path]
    for name, value in options.items():
        parts += [f"--{name.replace('_', '-')}", str(value)]
    for key, value in overrides.items():
        parts += ["--set", f"{key}={_written(value)}"]
    return shlex.join(map(without_password, parts))


def _ablating_command(definition: Definition, origin: dict[str, Any]) -> str:
    params = Space.from_dict(definition.space).params
    parts = ["eegsweep", "ablate", f"{origin['of']}:{origin['trial']}"]
    for name in origin["varied"]:
        values = (json.dumps(value, ensure_ascii=False) for value in params[name].values())
        parts += ["--vary", f"{name}={','.join(values)}"]
    return shlex.join(map(without_password, [*parts, "--seeds", str(definition.space["seeds"])]))


def _written(value: Any) -> str:
    """Text goes without quotes where `--set` reads it back the same."""
    with suppress(InputError):
        if isinstance(value, str) and read_yaml(value)[0] == value:
            return value
    return json.dumps(value, ensure_ascii=False)


def _data(results: Results) -> str:
    corpus = results.corpus
    patients = sum(map(bool, corpus.patients[0]))
    whose = f" from {counted(patients, 'patient')}" if patients else ""
    return (
        f"The data were {counted(len(corpus.entries), 'recording')}{whose}, with "
        f"{counted(len(corpus.channels), 'channel')} at {corpus.sfreq:g} Hz. "
        f"Each {results.unit_noun} was scored once, as {' or '.join(corpus.classes)}."
    )


def _sources(results: Results) -> str:
    corpus, text = results.corpus, ""
    if len(names := corpus.sources[0]) > 1:
        text = (
            f"They came from {len(names)} sources ({', '.join(names)}). Within each class, every "
            "source counted alike in training and in the pooled scores; the event scores are means "
            "over patients, and the confusion matrix holds plain counts."
        )
    if corpus.highpass:
        text += (
            f" Signals were limited to {corpus.highpass:g} to {corpus.sfreq / 2:g} Hz, the band "
            "that all the sources have, unless a setting named its own high-pass."
        )
    return text


def _augmenting(results: Results) -> str:
    may_lack = results.corpus.may_lack
    share, gain = results.space.augment.settled(len(results.corpus.sources[0]))
    changes = []
    if may_lack:
        changes.append(f"had up to {counted(may_lack, 'channel')} replaced by their neighbours")
    if gain > 1:
        changes.append(f"was up to {gain:g} times louder or quieter")
    if not (share and changes):
        return ""
    return f"Of the training windows, {share:.0%} got a copy that {' and '.join(changes)}."


def _test(results: Results) -> str:
    if not results.test:
        return "There was no test."
    if results.test["protocol"] == "nested":
        part = "source" if results.definition.split["by"] == "source" else "fold"
        text = (
            f"The whole search was repeated without each {part} in turn, and tested on that {part}."
        )
    else:
        held = counted(results.test_groups, f"held-out {results.group_noun}")
        text = f"The winner was refitted on all the folds and tested on {held}."
    text += f" The interval is a percentile bootstrap over whole {results.group_noun}s."
    return f"{text} {one_sided_scores(results.corpus.positive_name)}"
