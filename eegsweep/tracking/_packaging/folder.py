"""A model as a folder that stands alone: the packaged model, its card and its checksums."""

import hashlib
import shutil
from pathlib import Path

from eegsweep._errors import InputError
from eegsweep._files import partial_path
from eegsweep.data import some_of
from eegsweep.tracking._packaging.save import save_pyfunc

_SUMS, _CARD = "SHA256SUMS", "README.md"
_SAVED = "saved"  # names the stored model's folder, and so shows that checksums must be there
# What the commands need to read files, draw, score and serve. They need no Ray.
_FOR_COMMANDS = (
    "anyio", "defusedxml", "h5py", "matplotlib", "mne", "openpyxl", "plotly", "pymatreader",
    "pyyaml", "rich", "starlette", "timescoring", "typer", "uvicorn",
)  # fmt: skip
_USE = """

## Use it

With eegsweep installed, give this folder as the model: `eegsweep predict FOLDER night.edf`. Without
it, the folder has a copy of eegsweep that can predict, evaluate, calibrate and serve:

```sh
python -m venv env && env/bin/pip install -r FOLDER/requirements.txt
PYTHONPATH=FOLDER/code env/bin/python -m eegsweep predict FOLDER night.edf
```

It is also an MLflow model. eegsweep checks its files against `SHA256SUMS`, which finds damage and
not malice. A model is code: load it only if you trust its sender.
"""


def write_folder(model_folder: Path, card: str, destination: Path) -> None:
    """Saves a model as a folder that stands alone. It appears whole or not at all."""
    if destination.exists() and (destination.is_file() or any(destination.iterdir())):
        raise InputError(f"{destination} exists, and is no empty folder. Give a new one with --to.")
    draft = partial_path(destination)
    try:
        destination.parent.mkdir(parents=True, exist_ok=True)
        save_pyfunc(model_folder, draft, _SAVED, _FOR_COMMANDS)
        (draft / _CARD).write_text(f"# Model card\n\n{card}{_USE}", encoding="utf-8")
        sums = "".join(f"{_sha256(draft / name)}  {name}\n" for name in _files(draft, "**/*"))
        (draft / _SUMS).write_text(sums, encoding="utf-8")
        draft.rename(destination)
    except OSError as error:
        raise InputError(
            f"{destination} cannot be written ({error.strerror}). Give another folder with --to."
        ) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def require_whole(folder: Path) -> None:
    """Raises InputError if it is a saved model, and is not as it was saved."""
    if not _is_saved(folder):
        return
    problems, listed = [], dict[str, str]()
    if (folder / _SUMS).is_file():
        lines = (folder / _SUMS).read_text(encoding="utf-8", errors="replace").splitlines()
        listed = {line[66:]: line[:64] for line in lines if line[66:].isprintable()}
    # Users may put their own files beside these, but not among them.
    expected = {_CARD, "MLmodel", "requirements.txt", *_files(folder, "model.json")}
    expected |= {*_files(folder, "artifacts/**/*"), *_files(folder, "code/**/*")}
    if not listed:
        problems.append(f"{_SUMS} is missing or empty")
    for name in sorted({*listed, *expected}) if listed else ():
        if name not in listed:
            problems.append(f"{name} is not in {_SUMS}")
        elif not (folder / name).is_file():
            problems.append(f"{name} is missing")
        elif _sha256(folder / name) != listed[name]:
            problems.append(f"{name} differs from its checksum")
    if problems:
        raise InputError(
            f"The saved model {folder} is damaged: {some_of(problems, 3)}. "
            "Copy it again, or save it again."
        )


def card_in(folder: Path) -> str:
    """The card in a folder, which is empty unless that is a saved model."""
    text = (folder / _CARD).read_text(encoding="utf-8") if _is_saved(folder) else ""
    return text.partition("\n\n")[2].partition("\n\n## Use it")[0]


def _is_saved(folder: Path) -> bool:
    has_both = (folder / _SUMS).exists() and (folder / "MLmodel").exists()
    return has_both or (folder / "artifacts" / _SAVED).exists()


def _files(folder: Path, pattern: str) -> list[str]:
    """Without what Python and file managers leave behind."""
    found = (path.relative_to(folder) for path in folder.glob(pattern) if path.is_file())
    own = (path for path in found if "__pycache__" not in path.parts and path.name[0] != ".")
    return sorted(path.as_posix() for path in own)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
