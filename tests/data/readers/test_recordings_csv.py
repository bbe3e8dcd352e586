import shutil

import pytest

from eegsweep._errors import InputError
from eegsweep.data._open import open_dataset
from tests.signal_files import column, mat, npy, samples_of, write_files, zipped

HEADER = "file,patient,onset,offset\n"
SIGNALS = {
    "p1/a.txt": column(range(100)),
    "p1/b.npy": npy(range(1, 101)),
    "p2/a.mat": mat(data=range(2, 102)),
}
TABLE = HEADER + "p1/a.txt,p1,50,60\np1/b.npy,p1,,\np2/a.mat,p2,1.5,3\np1/a.txt,p1,10,20\n"
EXPECTED = [
    ("p1/a", "p1/a", "p1", ((10, 20), (50, 60)), 0),
    ("p1/b", "p1/b", "p1", (), 1),
    ("p2/a", "p2/a", "p2", ((1.5, 3),), 2),
]


@pytest.fixture
def read(tmp_path):
    def write_and_read(table, others=None):
        files = SIGNALS | {"recordings.csv": table} | (others or {})
        return open_dataset(write_files(tmp_path / "study", files), 1)

    return write_and_read


def facts(dataset):
    assert (dataset.layout, dataset.warnings) == ("recordings.csv", ())
    return [
        (each.name, each.record, each.patient, each.seizures, samples_of(each)[0, 0])
        for each in dataset.recordings
    ]


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.replace("p1/a.txt", r".\P1\A.TXT").replace("p2/a", r"C:\EEG\p2\a"),
        TABLE.replace("p1/b.npy", "b").replace("p2/a", "study/p2/a"),
        "My study\nFile name;Patient ID;Onset;Duration (s);Notes\np1/a.txt;p1;0:00:10;10\n"
        "p1/a.txt;;50;10\np1/b.npy;p1;n/a;n/a;quiet\np2/a.mat;p2;1,5;1,5\n".encode("utf-16"),
    ],
)
def test_one_list_however_typed(read, table):
    assert facts(read(table)) == EXPECTED


def test_wrappers_zips_and_the_tables_own_path_make_no_difference(tmp_path):
    files = {f"in/{name}": each for name, each in (SIGNALS | {"Recordings.TSV": TABLE}).items()}
    files["README.txt"] = "About"
    write_files(tmp_path, {"all.zip": zipped(files)})
    write_files(tmp_path / "out", files)
    for source in ("all.zip", "out", "out/in/Recordings.TSV"):
        assert facts(open_dataset(tmp_path / source, 1)) == EXPECTED


def test_files_may_be_kept_elsewhere(read, tmp_path):
    write_files(tmp_path, {"far/p1/a.txt": "7\n8\n", "near.txt": "9\n8\n"})
    table = TABLE.replace("p1/b.npy", str(tmp_path / "study/p1/b.npy"))
    dataset = read(f"{table}{tmp_path}/far/p1/a.txt,p3,,\n../near.txt,p4,,\n")
    assert {row[2]: row[4] for row in facts(dataset)} == {"p1": 1, "p2": 2, "p3": 7, "p4": 9}


def test_labels_records_and_starts(read):
    dataset = read(
        "file,patient,record,label,start\np1/a.txt,p1,1,Seizure,1970-01-02 00:00:01\n"
        "p1/b.npy,P1,night,non-seizure,\np2/a.mat,p2,1,seizure,\n"
    )
    assert (dataset.classes, dataset.seizure_classes) == (("non-seizure", "Seizure"), ("Seizure",))
    assert [(r.patient, r.record, r.start, r.seizures) for r in dataset.recordings] == [
        ("p1", "p1/1", 86401, None),
        ("p1", "night", None, None),
        ("p2", "p2/1", None, None),
    ]
    assert "p1 = P1" in dataset.warnings[0]


def test_text_that_was_guarded_from_a_spreadsheet(read):
    table = "file,patient,record,label\n'p1/a.txt,'007,'1e3,'=x\np1/b.npy,''t Hart,,Jo'\n"
    found = [(r.patient, r.record, r.label) for r in read(table.encode("utf-8-sig")).recordings]
    assert found == [("007", "1e3", "=x"), ("'t Hart", "p1/b", "Jo'")]


@pytest.mark.parametrize("word", ["unknown", "N/A"])
def test_unlabelled_files_and_no_patients(read, word):
    timed = read(f"{HEADER}p1/a.txt,,1,2\np1/b.npy,,{word},\np2/a.mat,,,\n")
    assert [each.seizures for each in timed.recordings] == [((1, 2),), None, ()]
    assert (timed.patient_rule, timed.warnings) == (None, ())
    labelled = read(f"file,label\np1/a.txt,rest\np1/b.npy,{word}\n")
    assert [each.label for each in labelled.recordings] == ["rest", None]
    assert "no column 'patient'" in labelled.warnings[0]


def test_one_patient_in_several_spellings(read):
    dataset = read(TABLE.replace("p1,10", "P1,10").replace("npy,p1", "npy,P_01"))
    assert [each.patient for each in dataset.recordings] == ["p1", "p1", "p2"]
    assert "p1 = P_01" in dataset.warnings[0]


def test_missing_unlisted_and_outside_are_warned_of(read):
    table = TABLE + "p3/a.txt,p3,,\np1/a.txt,p1,95,120\n"
    missing, outside, unlisted = read(table, {"p2/c.txt": "1\n2", "why.txt": "Because"}).warnings
    assert "missing: p3/a.txt (line 6)." in missing
    assert "95 to 120" in outside
    assert unlisted.endswith("left out: p2/c.txt.")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HEADER + "p1/a.txt,p1,20,10", r"line 2: the offset \(10 s\) is before the onset"),
        (HEADER + "p1/a.txt,p1,20,", "line 2: the seizure has no offset"),
        (HEADER + "p1/a.txt,p1,,20", "line 2: the seizure has no onset"),
        (HEADER + ",p1,1,2", "line 2 has no file"),
        (HEADER + "a,p1,,", "line 2: 'a' may be p1/a.txt, p2/a.mat"),
        (HEADER + "p1/a.txt,p1,,\np1/b.npy,,,", "line 3 has no patient"),
        (HEADER + "gone.edf,p1,,", "lists no file that exists.*gone.edf"),
        (TABLE + "P1/A.txt,p2,1,2", "line 6: .* has the patient 'p2', but 'p1' in line 2"),
        (TABLE + "p1/a.txt,p1,,", "line 6: empty times .* but line 2 gives it one"),
        (TABLE.replace("patient", "pateint"), "line 1: 'pateint' .* Did you mean 'patient'"),
        (TABLE.replace("offset", "ofset"), "line 1: 'ofset' .* Did you mean 'offset'"),
        (TABLE.replace("onset", "onset (ms)"), "Did you mean 'onset', in seconds"),
        ("file,patient,label,recrod\n", "Did you mean 'record'"),
        ("file,patient\n", "Add 'onset' with"),
        ("file,patient,label\np1/a.txt,p1,", "line 2 has no label"),
        ("file,patient,onset,offset,duration\np1/a.txt,p1,1,9,3", "not a duration of 3 s"),
        (TABLE + "p1/a.txt,p1,unknown,", "line 2 gives .* seizures are unknown"),
    ],
)
def test_faults_name_the_line_and_the_cause(read, table, message):
    with pytest.raises(InputError, match=rf"recordings\.csv.*{message}"):
        read(table)


def test_only_a_doubtful_code_page_is_warned_of(read):
    assert read(TABLE.replace(",p2,", ",Größe,").encode("cp1252")).warnings == ()
    assert "UTF-8" in read(TABLE.replace(",p2,", ",Иван,").encode("cp1251")).warnings[0]


def test_two_lists_are_refused(read):
    with pytest.raises(InputError, match="2 lists of recordings"):
        read(TABLE, {"recordings.tsv": TABLE})


def test_real_clips(real_data):
    dataset = open_dataset(real_data / "chbmit-clips")
    clips = dataset.recordings
    assert (len(clips), dataset.warnings) == (128, ())
    assert (len({c.patient for c in clips}), len({c.record for c in clips})) == (16, 59)
    assert (clips[0].record, sum(c.seconds for c in clips)) == ("chb01_03", 6028)
    seizures = [offset - onset for clip in clips for onset, offset in clip.seizures]
    assert (len(seizures), sum(seizures)) == (79, 3672)


def test_real_siena_as_text(real_data, tmp_path):
    for number in (1, 4):
        shutil.copy(real_data / f"siena/PN00-{number}_F8_64Hz.csv", tmp_path / f"{number}.csv")
    write_files(tmp_path, {"recordings.csv": HEADER + "1.csv,0,0:19:03,1213\n4.csv,0,1006,1080"})
    found = [(each.seconds, each.seizures) for each in open_dataset(tmp_path, 64).recordings]
    assert found == [(2625, ((1143, 1213),)), (2102, ((1006, 1080),))]
