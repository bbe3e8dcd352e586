import random
from pathlib import PurePosixPath

import pytest

from eegsweep.data._labels.patient_names import spelling_key
from eegsweep.data._labels.patients import find_patients
from eegsweep.data._open import open_dataset
from tests.data.edf_writing import write_edf
from tests.signal_files import write_files


def find(paths):
    warnings = []
    return find_patients([PurePosixPath(path) for path in paths], warnings), warnings


@pytest.mark.parametrize(
    ("pattern", "people", "times", "rule"),
    [
        ("{t}/{p}/{p}_{t}", "P01 P02", "baseline month3 month6", "the second folder level"),
        ("{t}/{p}/rec", "P1 P2 P3", "test_set train_set", "the second folder level"),
        ("{p}_{t}", "P00 P01 P02", "night0 night1", "the start of the file's name"),
        ("{t}_{p}", "sub-a sub-b", "2020-01-03 2021-05-06", "the file's name"),
        ("{t}/{p}_x", "pt1 pt2", "train test", "the start of the file's name"),
        ("{p}/{t}/edf/a", "ann bob", "visit1 Visit_2 follow-up", "the first folder level"),
        ("{t}/raw/{p}/a", "ann seth", "2019 2020", "the third folder level"),
        ("{t}/{p}/a", "control_01 control_02 patient_01", "v1 v2", "the second folder level"),
        ("{p}_{t}/a", "ann bob", "day1 day2", "the first folder level"),
        ("{p}/{t}/a", "P1 P2", "spring autumn", "the first folder level"),
        ("{p}/{p}_P300_{t}", "ann bob", "run1 run2", "the first folder level"),
    ],
)
def test_the_patient_is_found_wherever_it_stands(tmp_path, pattern, people, times, rule):
    truth = {pattern.format(p=p, t=t): p for p in people.split() for t in times.split()}
    for hour, name in enumerate(truth):
        write_edf(tmp_path / f"{name}.edf", 1, events=[], start=f"03.02.01{hour:02}.00.00")
    dataset = open_dataset(tmp_path)
    assert {each.name: each.patient for each in dataset.recordings} == truth
    assert (dataset.patient_rule, dataset.warnings) == (rule, ())


@pytest.mark.parametrize(
    ("paths", "patients", "warned"),
    [
        ("train/P1/n0 test/p1/n1 train/P2/n2", "P1 P1 P2", ["P1 = p1"]),
        ("P1/a p01/b P_01/c sub-01/d P10/e", "P1 P1 P1 P1 P10", ["P1 = sub-01"]),
        ("oslo/ann/a oslo/bob/a rome/cy/a", "oslo oslo rome", ["(oslo, rome)", "(ann, bob, cy)"]),
        ("oslo/ann/ann oslo/bob/bob rome/cy/cy", "ann bob cy", ["(oslo, rome)"]),
        ("x/al/1 x/bo/1 x/cy/1 y/al/1 y/bo/1", "al bo cy al bo", ["first folder level (x, y)"]),
        ("al/1/a al/2/a al/3/a bo/1/a bo/2/a", "al al al bo bo", ["second folder level (1, 2, 3)"]),
        ("siteA/P1/a siteB/P1/a siteB/P2/a", "P1 P1 P2", ["several sites"]),
        ("P1/P1_a P2/P1_b P2/P2_a", "P1 P2 P2", ["file's name (P1, P2)"]),
        ("ann_1 ann_2 bob_1", "ann ann bob", ["start of the file's name (ann, bob)"]),
        ("EP_01_a EP_01_b EP_02_a", "01 01 02", ["file's name (01, 02)"]),
        ("ann1 ann2 bob1", "ann ann bob", ["(ann, bob)"]),
        ("ann/a ann2/b bob/c", "ann ann2 bob", ["(ann, bob)"]),
        ("al_P1 al_P2 bo_P1", "P1 P2 P1", ["(al, bo)"]),
        ("s1/al/n s2/al/n s1/bo/n s2/bo/n", "al al bo bo", ["(s1, s2)"]),
        ("al_1/a al_2/b bo_1/c", "al_1 al_2 bo_1", ["(al, bo)"]),
    ],
)
def test_a_guess_names_its_rivals(paths, patients, warned):
    found, warnings = find(paths.split())
    assert found.names == patients.split()
    assert all(part in " ".join(warnings) for part in warned)


def test_splits_alone_name_no_patient():
    found, warnings = find(["train/a", "test/b"])
    assert (found.names, found.rule) == ([None, None], None)
    assert "No patient was found" in warnings[0]


def test_different_people_keep_different_keys():
    names = ["P1", "P10", "P100", "C1", "Dog_1", "1-12", "11-2", "Pat", "Patty", "Иван", "王", "李"]
    assert len(set(map(spelling_key, names))) == len(names)


def test_class_folders_find_patients_too(tmp_path):
    files = {
        f"{p}/{c}/{n}.txt": "1\n2" for p in ("P1", "P2") for c in ("low", "high") for n in "12"
    }
    dataset = open_dataset(write_files(tmp_path / "a", files), 1)
    assert (dataset.classes, dataset.warnings) == (("high", "low"), ())
    assert all(each.name.startswith(each.patient) for each in dataset.recordings)
    files = {f"{c}/{p}_{n}.txt": "1\n2" for p in ("P1", "P2") for c in "ab" for n in "12"}
    named = open_dataset(write_files(tmp_path / "b", files), 1).recordings
    assert [each.patient for each in named] == ["P1", "P1", "P2", "P2"] * 2
    files = {f"{c}/{c}_{n}.txt": "1\n2" for c in ("ictal", "rest") for n in "12"}
    assert open_dataset(write_files(tmp_path / "c", files), 1).patient_rule is None


PEOPLE = [
    ["ann", "bob", "cleo", "dirk"],
    ["P{}", "p0{}", "P_0{}", "sub-0{}", "Patient {}"],
    ["EP{}", "ep-0{}", "EP_00{}"],
    ["{}", "0{}", "00{}"],
]
OTHERS = [
    ["train", "test", "val"],
    ["visit1", "Visit 2", "baseline"],
    ["2019", "2020", "2021"],
    ["siteA", "site_B"],
    ["edf", "raw"],
    ["oslo", "rome", "lima"],
    ["a", "b", "c", "d", "e", "f"],
    ["s1", "s2"],
    ["study"],
]


@pytest.mark.parametrize("seed", range(20))
def test_renaming_nesting_or_changing_case_never_splits_a_patient_in_silence(seed):
    rng = random.Random(seed)
    for _ in range(50):
        spellings, levels = rng.choice(PEOPLE), rng.sample(OTHERS, rng.randint(0, 3))
        place, in_name = rng.randint(0, len(levels)), rng.random() < 0.25
        owners = {}
        for person in range(rng.randint(2, 4)):
            for number in range(rng.randint(2, 4)):
                is_numbered = "{}" in spellings[0]
                name = (
                    rng.choice(spellings).format(person + 1) if is_numbered else spellings[person]
                )
                parts = [*map(rng.choice, levels), f"night{number}"]
                if in_name:
                    parts[-1] = f"{name}_{parts[-1]}"
                else:
                    parts.insert(place, name)
                cases = (str, str.upper, str.lower, str.title)
                owners["/".join(rng.choice(cases)(part) for part in parts)] = person
        found, warnings = find(owners)
        pairs = set(zip(owners.values(), found.names, strict=True))
        is_whole = len(pairs) == len(set(owners.values())) and None not in found.names
        # That some spellings were merged says nothing of a split.
        assert is_whole or [w for w in warnings if not w.startswith("Taken as one")], list(owners)
