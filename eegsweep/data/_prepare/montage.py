"""Choose the channels and the rate that a task's recordings are brought to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from eegsweep._errors import InputError
from eegsweep.data._core.channels import BIPOLAR, canonical, choose_channels
from eegsweep.data._core.messages import some_of
from eegsweep.data._core.neighbours import most_missing
from eegsweep.data._core.recording import Recording, by_source
from eegsweep.data._prepare.conform import conform, missing_channels
from eegsweep.data._prepare.shared_band import band_of
from eegsweep.data._prepare.task import Task


@dataclass(frozen=True)
class Montage:
    """The channels and the rate that all recordings of a task are brought to."""

    channels: tuple[str, ...]
    sfreq: float
    may_lack: int = 0  # of the channels, in any one recording
    highpass: float | None = None  # for settings that name none
    is_levelled: bool = True  # its resampling


def choose_montage(
    task: Task, channels: str | Sequence[str] = "auto", rate: float | str = "auto"
) -> tuple[Montage, list[str]]:
    """Returns notices too."""
    recordings = [recording for recording, _ in task.labelled]
    sources, notices = by_source(recordings), list[str]()
    if isinstance(channels, str):
        chosen = shared_channels(recordings, channels, notices)
        may_lack = most_missing(chosen)
    else:
        chosen, may_lack = tuple(dict.fromkeys(map(canonical, channels))), 0
    if not isinstance(rate, str):
        return Montage(chosen, float(rate), may_lack), notices
    if rate == "recorded" or len(sources) == 1:
        kept = [each for each in recordings if len(missing_channels(each, chosen)) <= may_lack]
        [(commonest, _)] = Counter(each.sfreq for each in kept or recordings).most_common(1)
        return Montage(chosen, float(commonest), may_lack), notices
    lows, highs = zip(*map(band_of, sources.values()), strict=True)
    notices.append(
        f"Models get only {max(lows):g} to {min(highs):g} Hz, which every source has, since they "
        "could tell the amplifiers apart by the rest. --set rate=recorded keeps it all."
    )
    return Montage(chosen, 2 * min(highs), may_lack, max(lows)), notices


def shared_channels(
    recordings: Sequence[Recording], kind: str, notices: list[str]
) -> tuple[str, ...]:
    """Those that every source can give, so that no channel tells a model the source."""
    sources = by_source(recordings)
    if len(sources) == 1:
        return choose_channels([each.channels for each in recordings], kind)

    def given_by(own: list[Recording], channels: tuple[str, ...]) -> set[str]:
        lacks = Counter(name for each in own for name in missing_channels(each, channels))
        return {name for name in channels if lacks[name] <= len(own) / 2}

    layouts = [[each.channels for each in own] for own in sources.values()]
    kinds = ("bipolar", "recorded") if kind == "auto" else (kind,)
    offers = dict.fromkeys(choose_channels(own, each) for each in kinds for own in layouts)
    given = {offer: [given_by(own, offer) for own in sources.values()] for offer in offers}
    # Sources differ in their reference, which the bipolar montage cancels: it is worth more.
    worth = {o: len(set.intersection(*given[o])) * (2 if {*o} <= {*BIPOLAR} else 1) for o in offers}
    offer = max(offers, key=worth.__getitem__)
    shared = tuple(name for name in offer if all(name in own for own in given[offer]))
    if not shared:
        offer = max(offers, key=lambda offer: sum(map(bool, given[offer])))
        odd = min(zip(sources, given[offer], strict=True), key=lambda pair: len(pair[1]))[0]
        raise InputError(
            f"Source {odd} has no channel in common with the others: it has "
            f"{some_of(sources[odd][0].channels, shown=30)}, and they {some_of(offer, shown=30)}. "
            "Leave it out, or rename its channels."
        )
    notices += [
        f"Source {source} lacks {', '.join(lacked)}, so no source gives them."
        for source, own in zip(sources, given[offer], strict=True)
        if (lacked := [name for name in offer if name not in own])
    ]
    return shared


def conform_task(task: Task, montage: Montage) -> Task:
    """Bring every recording to the montage, or leave it out and say so."""
    recordings, channels = [recording for recording, _ in task.labelled], montage.channels
    lacking = {r: missing for r in recordings if (missing := missing_channels(r, channels))}
    unusable = {each for each, missing in lacking.items() if len(missing) > montage.may_lack}
    for source, own in by_source(recordings).items():
        if not channels or unusable.issuperset(own):
            raise InputError(
                f"No recording{f' of source {source}' if source else ''} has the channels "
                f"{', '.join(lacking.get(own[0], [])) or 'of the bipolar montage'}: "
                f"{own[0].name} has {some_of(own[0].channels, shown=30)}. "
                "Name others with --set 'channels=[A, B]'."
            )
    kept = [(each, stretches) for each, stretches in task.labelled if each not in unusable]
    lacks = {each: f"{each.name} ({some_of(missing)})" for each, missing in lacking.items()}
    notices = list(task.notices)
    if left_out := [text for each, text in lacks.items() if each in unusable]:
        notices.append(
            f"Left out, because they lack channels: {some_of(left_out)}. "
            "To keep them, choose fewer with --set 'channels=[A, B]'."
        )
    if filled := [text for each, text in lacks.items() if each not in unusable]:
        notices.append(f"Missing channels are filled from their neighbours in {some_of(filled)}.")
    if n_resampled := sum(each.sfreq != montage.sfreq for each, _ in kept):
        notices.append(f"{n_resampled} of the recordings are resampled to {montage.sfreq:g} Hz.")
    labelled = tuple(
        (conform(each, channels, montage.sfreq, montage.may_lack, montage.is_levelled), stretches)
        for each, stretches in kept
    )
    return replace(
        task,
        labelled=labelled,
        notices=tuple(notices),
        may_lack=montage.may_lack,
        highpass=montage.highpass,
    )
