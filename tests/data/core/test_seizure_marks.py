import pytest
from hypothesis import given, strategies as st

from eegsweep.data._core.seizure_marks import Event, marked_seizures
from eegsweep.data._core.seizure_words import Mark, mark_of

NAMES = {
    Mark.SEIZURE: "sz|SZ2|Seizure #1|ictal|sz_foc_ia_nm|sz_gen_m_tonicClonic|fnsz|absence seizure"
    "|non-convulsive seizure|seizure, no clinical signs|EEG_SEIZURE|Seizure No.2|[SEIZURE]|siezure"
    "|FIAS|Absence|typical absence, 3 Hz|CPS #2|focal aware|tonic|epileptic spasms|NCSE"
    "|seizure without loss of awareness|seizure not responding to lorazepam|not moving; seizure"
    "|electrographic seizure not seen on video",
    Mark.ONSET: "Seizure onset|sz_start|SeizureStart|start of seizure|SZSTART|ictal onset|sz on"
    "|FIAS onset",
    Mark.END: "Seizure end|sz_offset|End of seizure 2|seizure stops|SZEND|sz off",
    Mark.DOUBTFUL: "seizure?|possible sz|Seizure detected|seizure-like|Seizure button"
    "|non-epileptic seizure|pseudoseizure|seizure, not confirmed|r/o seizure|history of seizures"
    "|seizure (artifact)|no response during seizure|crise|nesz"
    "|seizure mimic|artifact resembling a seizure|seizure vs artifact|concern for seizure|h/o sz"
    "|no spikes, sharp waves or seizures|no rhythmic build-up to indicate a seizure|absence?"
    "|absence of alpha|seizure prophylaxis|last seizure 3 days ago|functional seizure",
    None: "no seizure|No clinical seizure|non-seizure|nonseizure|NonSeizure|not a seizure|preictal"
    "|pre-ictal|Post ictal|inter_ictal|interictal|seizure-free|seizure free period|bckg|impd|size"
    "|Seizure: no|no GTC seizure|Recording starts|post-seizure|3 cps"
    "|No evidence of electrographic seizure|no clinical or electrographic seizures|w/o seizure"
    "|negative for seizures|absence of seizure activity|Seizure activity was not seen|0 seizures"
    "|isn't a seizure|not consistent with seizure|seizures: none recorded|denies seizures|",
}


@pytest.mark.parametrize("mark", NAMES)
def test_names(mark):
    assert [name for name in NAMES[mark].split("|") if mark_of(name) is not mark] == []


@pytest.mark.parametrize(
    ("events", "seizures", "warning"),
    [
        ([(5, 0, "seizure"), (9, 0, "seizure end")], [(5, 9)], ""),
        ([(5, 1, "sz onset"), (30, 1, "sz end")], [(5, 30)], ""),
        ([(5, 20, "focal onset seizure"), (900, 9, "sz")], [(5, 25), (900, 909)], ""),
        ([(5, 0, "sz onset"), (200, 0, "seizure"), (300, 0, "sz end")], [(5, 300)], ""),
        (
            [(5, 0, "EEG sz onset"), (9, 0, "sz onset"), (30, 0, "sz end"), (35, 0, "EEG sz end")],
            [(5, 35)],
            "",
        ),
        ([(5, 0, "sz onset"), (900, 0, "sz onset"), (930, 0, "sz end")], [(900, 930)], "at 5 s"),
        ([(5, 9, "focal onset seizure"), (900, 0, "sz end")], [(5, 14)], "at 900 s"),
        ([(5, 9, "Seizure stopped")], [(5, 14)], "only an end"),
        ([(5, 0, "sz onset, stopped talking"), (30, 5, "sz end")], [(5, 30)], ""),
        ([(5, 0.004, "seizure")], [], "'seizure' at 5 s"),
        ([(5, 0, "seizure end")], [], "'seizure end' at 5 s"),
        ([(5, 9, "seizure?")], [], "unconfirmed"),
    ],
)
def test_markers(events, seizures, warning):
    warnings = []
    assert marked_seizures([Event(*each) for each in events], "a", warnings).seizures == seizures
    assert [warning in each for each in warnings] == ([True] if warning else [])


@given(st.sets(st.integers(0, 5000), max_size=12), st.randoms())
def test_pairs_and_durations_agree_in_any_order(times, random):
    edges = sorted(times)
    seizures = list(zip(edges[::2], edges[1::2], strict=False))
    events = []
    for onset, offset in seizures:
        pair = [Event(onset, 0, "sz onset"), Event(offset, 0, "sz end")]
        events += random.choice([pair, [Event(onset, offset - onset, "sz")]])
    random.shuffle(events)
    assert marked_seizures(events, "a", []) == (seizures, [])
