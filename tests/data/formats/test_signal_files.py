import numpy as np
import pytest
from hypothesis import example, given, strategies as st
from hypothesis.extra.numpy import arrays

from eegsweep._errors import InputError
from eegsweep.data._formats.signal_files import read_signal_file
from eegsweep.data._text.text_signal import parse_text_signal
from tests.signal_files import mat, samples_of

FIRST, SECOND = [1.5, -2.25, 300], [4, 5.5, -6]


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="signal.csv"):
        path = tmp_path / name
        if isinstance(content, np.ndarray):
            np.save(path, content)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        [recording] = read_signal_file(path, 100)
        return recording.channels, recording.signal.read(0, recording.n_samples).tolist()

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [
        "Cz,F4\n1.5,4\n-2.25,5.5\n300,-6\n",
        "Cz;F4\r\n1,5;4\r\n-2,25;5,5\r\n300;-6\r\n".encode("utf-16"),
        "Cz (µV)\tF4 [µV]\n1,5\t4\n-2,25\t5,5\n300\t-6".encode("cp1252"),
        '\ufeff"Cz","F4"\n"1,5","4"\n"-2,25","5,5"\n"300","-6"\n',
        "Patient 7, left side\n\n Cz , F4 ,\n1.5, 4,\n,,\n−2.25, 5.5,\n3e2, -6,\n\n",
        "# Cz F4\n 1.5  4\n-2.25 5.5\n300 -6\n# end\n",
        "Time (s),Cz,F4\n0,1.5,4\n0.01,-2.25,5.5\n0.02,300,-6\n",
        ",Cz,F4\n0,1.5,4\n1,-2.25,5.5\n2,300,-6\n",
        "t,Cz,F4\ns,uV,mV\n0,1.5,0.004\n1,-2.25,0.0055\n2,300,-0.006\n",
    ],
)
def test_named_columns_however_saved(read, content):
    channels, samples = read(content)
    assert channels == ("Cz", "F4")
    np.testing.assert_allclose(samples, [FIRST, SECOND], rtol=1e-6)


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n-2.25\n300\n",
        "1,5\n-2,25\n300\n",
        "1.5,-2.25,300",
        "1,5;-2,25;300",
        "1.5 -2.25 300",
        "Night recording\n1.5\n\n-2.25\n300\n",
        "samples\n1.5\n-2.25\n300\n",
        '1.5\n-2.25\n300\n""\n""\n',
        ",0\n0,1.5\n1,-2.25\n2,300\n",
    ],
)
def test_one_unnamed_channel_however_saved(read, content):
    assert read(content, "SIGNAL.TXT") == (("1",), [FIRST])


@pytest.mark.parametrize("gap", [",", "\t"])
def test_column_numbers_from_pandas_are_not_a_sample(read, gap):
    content = "0,1\n1.5,4\n-2.25,5.5\n300,-6\n".replace(",", gap)
    assert read(content) == (("1", "2"), [FIRST, SECOND])


def test_a_header_or_a_sign_settles_what_a_comma_means(read):
    assert read("Cz\n1,5\n2,25\n") == (("Cz",), [[1.5, 2.25]])
    assert read("Cz,Pz\n1,5\n2,25\n") == (("Cz", "Pz"), [[1, 2], [5, 25]])
    assert read("1,5\n2,-25\n") == (("1", "2"), [[1, 2], [5, -25]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n\n2\nNaN\n3\n", "line 4: a sample is missing"),
        ("nan\n1\n2\n", "line 1: a sample is missing"),
        ("#DIV/0!\n1\n2\n", "line 1: a sample is missing"),
        ('1\n""\n2\n', "line 2: a sample is missing"),
        ("a,b,c\n1,2,3\n4,,6\n", "line 3: a sample is missing"),
        ("1.5,oops\n2.5,3\n4.5,5\n", "line 1: 'oops' is not a usable number"),
        ("1\n1e60\n", "line 2: '1e60' is not a usable number"),
        ("1.5,2\n3.5\n4.5,6\n", "line 2 has 1 values, but line 1 has 2"),
        ("a,b,c\n1.5,2,\n3.5,4,\n", "line 2: column 'c' has no value"),
        ("1,5\n2,25\n", "line 1: '1,5' may be two channels or one number"),
        ("12\n1,234\n56\n", "line 2: the comma in '1,234' may mark decimals or thousands"),
        ("1,5;2\n3.5;4\n", "line 2: '3.5' has a point"),
        ("1 2 3\n4 5 6\n", "2 rows of 3 numbers"),
        ("Cz,Pz\n", "no row made only of numbers"),
        ("\n\n", "is empty"),
    ],
)
def test_bad_text_names_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=rf"signal\.csv.*{message}"):
        read(content)


@given(
    table=arrays(
        np.float32,
        st.tuples(st.integers(4, 9), st.integers(1, 4)),
        elements=st.floats(-5000, 5000, width=32),
    ),
    dialect=st.sampled_from([",.", "\t.", "\t,", ";,", ";.", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\n\n"]),
    title=st.sampled_from([[], ["Größe of the night's EEG, as exported"]]),
)
def test_any_table_survives_any_dialect(table, dialect, encoding, line_end, title):
    delimiter, mark = dialect
    names = tuple(f"C{i}" for i in range(table.shape[1]))
    rows = [[repr(value).replace(".", mark) for value in row] for row in table.tolist()]
    text = line_end.join([*title, *(delimiter.join(row) for row in [names, *rows])])
    signal = parse_text_signal(text.encode(encoding), "a.csv")
    assert signal.channels == names
    np.testing.assert_array_equal(signal.samples, table.T)


@given(st.text('012-.,;e"# \t\nxµ', max_size=30))
@example('"1\n2"')
@example(",0\n1")
@example("Cz (V)\n1e38")
def test_any_text_gives_finite_samples_or_a_message(text):
    try:
        samples = parse_text_signal(text.encode(), "a.csv").samples
    except InputError:
        return
    assert samples.size
    assert np.isfinite(samples).all()


@pytest.mark.parametrize("arrange", [np.asarray, np.transpose, lambda array: array[None]])
def test_time_is_the_longer_axis_of_an_array(read, arrange):
    assert read(arrange(np.array([FIRST, SECOND])), "a.npy") == (("1", "2"), [FIRST, SECOND])
    assert read(arrange(np.array([7, 8], dtype=">i2")), "b.npy") == (("1",), [[7, 8]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (np.array([[1, 2, 3], [4, 5, np.nan]]), "sample 3 of channel 2 is nan"),
        (np.zeros((3, 3)), r"shape \(3, 3\)"),
        (np.zeros((2, 3, 9)), r"shape \(2, 3, 9\)"),
        (np.array(["a", "b"]), "real numbers"),
        (np.array([{}, {}]), "not a whole NumPy array"),
        (b"", "not a whole NumPy array"),
        (b"1\n2\n3\n4\n5\n", "not a whole NumPy array"),
    ],
)
def test_bad_arrays_are_refused(read, content, message):
    with pytest.raises(InputError, match=rf"a\.npy.*{message}"):
        read(content, "a.npy")


@pytest.mark.parametrize(
    ("name", "sfreq", "message"),
    [
        ("a.txt", None, "--sfreq HZ"),
        ("a.txt", 0, "above 0"),
        ("a.xlsx", 100, "not a kind of file"),
        ("aa.txt", 100, r"does not exist. Did you mean .*a\.txt"),
        (".", 100, "is a folder"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, name, sfreq, message):
    for existing in ("a.txt", "a.xlsx"):
        (tmp_path / existing).write_text("1\n2\n")
    with pytest.raises(InputError, match=message):
        read_signal_file(tmp_path / name, sfreq)


@pytest.mark.parametrize(
    "variables",
    [
        {"anything": [FIRST, SECOND], "t": [0, 1, 2], "age": 7, "who": "me"},
        {"data": np.transpose([FIRST, SECOND]), "marks": [1, 2]},
        {"EEG": {"data": [FIRST, SECOND], "marks": [1, 2]}},
    ],
)
def test_the_signal_is_found_among_matlab_variables(read, variables):
    assert read(mat(**variables), "a.mat") == (("1", "2"), [FIRST, SECOND])


def test_a_matlab_file_may_state_its_rate_and_channels(tmp_path):
    (tmp_path / "a.mat").write_bytes(mat(x=[FIRST, SECOND], Fs=400, channels=["Cz", "Fp1"]))
    [recording] = read_signal_file(tmp_path / "a.mat", 100)
    assert (recording.sfreq, recording.channels) == (400, ("Cz", "Fp1"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (mat(a=FIRST, b=SECOND), "holds the arrays a, b"),
        (mat(a="text"), "no array of numbers"),
        (mat(a=[1, np.inf]), "sample 2 of channel 1 is inf"),
        (mat(a=FIRST)[:-9], "not a whole MATLAB file"),
        (b"", "not a whole MATLAB file"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "not a whole MATLAB file"),
    ],
    ids=range(6),
)
def test_bad_matlab_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=rf"a\.mat.*{message}"):
        read(content, "a.mat")


@pytest.mark.parametrize("sfreq", [None, 100])
def test_real_edf_states_its_own_rate(real_data, sfreq):
    [recording] = read_signal_file(real_data / "chbmit-clips/chb01/chb01_03_at2996s.edf", sfreq)
    assert (recording.name, recording.sfreq, recording.seconds) == ("chb01_03_at2996s", 256, 40)
    assert 20 < samples_of(recording).std() < 500


def test_real_siena_recording_ends_before_its_empty_rows(real_data):
    assert read_signal_file(real_data / "siena" / "PN00-4_F8_64Hz.csv", 64)[0].seconds == 2102
