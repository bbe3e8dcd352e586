"""The public data sets that `eegsweep download` knows."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

from eegsweep._errors import InputError, SweepError, suggest
from eegsweep._files import locked
from eegsweep.data._download.fetch import Progress, RemoteFile, fetch
from eegsweep.data._download.physionet import Release
from eegsweep.data._readers._chbmit import SAME_PATIENT


@dataclass(frozen=True)
class Source:
    """A public data set that is downloaded as a fixed list of files."""

    base_url: str
    files: tuple[RemoteFile, ...]


_BONN_SETS = (
    ("z", 21874, "dd7dd53b84fdbdfde16915c608b8333e926112944861aab933f1b76cedb8ad05"),
    ("o", 21872, "82b806f39aa04bf010640154dc1bbd548fc8defc2f267653070aaf09129e72da"),
    ("n", 21871, "98ab85976b5cc8e0b77cc4d4f76a98c6457ea58184751f6f4141a8c30ff5a2c1"),
    ("f", 21870, "f6cc5a5ce9bcb1f16a00cbfde7bb501cd7fe3874b549118182501aa3d509d578"),
    ("s", 21875, "befda5a0f352e3bd222b2a8dafa715eb4dc6337ac2bf7a050de62a467615fc3a"),
)

SOURCES: dict[str, Source | Release] = {
    "bonn": Source(
        "https://www.ukbonn.de/site/assets/files",
        tuple(
            RemoteFile(f"{asset}/{letter}.zip", f"{letter}.zip", sha256)
            for letter, asset, sha256 in _BONN_SETS
        ),
    ),
    "chbmit": Release("https://physionet.org/files/chbmit/1.0.0", SAME_PATIENT),
    "siena": Release("https://physionet.org/files/siena-scalp-eeg/1.0.0"),
}


def download(
    name: str,
    folder: Path,
    *,
    patients: Sequence[str] | None = None,
    mirror: str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Fetch a data set's files straight into `folder`, and return it, ready for `open_dataset`.

    `patients` are all by default. `mirror` replaces the base URL.
    `progress` gets a file's name, the bytes done and their total.
    """
    source = SOURCES.get(name.lower())
    if source is None:
        raise InputError(f"There is no data set '{name}' to download. {suggest(name, SOURCES)}")
    patients = [patients] if isinstance(patients, str) else list(patients or ())
    if patients and isinstance(source, Source):
        raise InputError(f"The files of {name} do not say whose they are. Leave --patient out.")
    base_url = source.base_url if mirror is None else _checked_mirror(mirror)
    with _alone_in(folder):
        try:
            files = (
                source.files
                if isinstance(source, Source)
                else source.choose(base_url, folder, patients)
            )
            for file in files:
                url = f"{base_url}/{quote(file.remote_path)}"
                fetch(url, folder / file.local_path, file.sha256, progress)
        except OSError as error:
            raise SweepError(
                f"Could not write to {folder} ({error.strerror or error}). "
                "Check the free space and permissions, then run the command again to carry on."
            ) from error
    return folder


def _checked_mirror(mirror: str) -> str:
    try:
        parts = urlsplit(mirror)
        usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise InputError(f"The mirror '{mirror}' is not a URL. Give it as https://HOST/FOLDER.")
    return mirror.rstrip("/")


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Two downloads into one folder would append to the same partial file."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(folder / ".download.lock", patience=0))
        except BlockingIOError:
            raise InputError(f"Another download into {folder} is running. Wait for it.") from None
        except OSError as error:
            raise InputError(
                f"{folder} cannot be used as a folder ({error.strerror}). Choose another with --to."
            ) from None
        yield
