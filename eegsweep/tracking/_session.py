"""Use MLflow for a while: on our terms, with plain errors, and leaving the process as it was."""

import logging
import os
import threading
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from eegsweep._environment import environment
from eegsweep._errors import InputError, SweepError
from eegsweep.store import without_password

STAY_LOCAL = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SKIP_PIP_REQUIREMENTS_CHECK": "true",
}
_DEFAULTS = {
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    # MLflow's own retries block for minutes on a dead server; the writer retries by itself.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}
_LIBRARIES = ("mlflow", "sqlalchemy", "alembic")
_S3 = "Check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and MLFLOW_S3_ENDPOINT_URL."
_LOGIN = "Check MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD."
_RIGHTS = "Ask its owner for the right to edit it, or use an experiment or a model of your own."
_PACKAGES = {
    "botocore": "boto3",
    "psycopg2": "psycopg2-binary",
    "google": "google-cloud-storage",
    "azure": "azure-storage-blob azure-identity",
}

_lock, _undo, _users = threading.Lock(), ExitStack(), 0


@contextmanager
def mlflow_session() -> Iterator[None]:
    """Threads and nested calls share one. It also serves as a decorator."""
    global _users
    with _lock:
        if not _users:
            unset = {name: value for name, value in _DEFAULTS.items() if name not in os.environ}
            _undo.enter_context(environment(unset | STAY_LOCAL))
        _users += 1
    try:
        yield
    except (InputError, SweepError):
        raise
    except Exception as error:
        frames = traceback.walk_tb(error.__traceback__)
        modules = {frame.f_globals.get("__name__", "").partition(".")[0] for frame, _ in frames}
        if modules.isdisjoint(_LIBRARIES):
            raise
        if remedy := remedy_for(error):
            raise InputError(f"MLflow refused: {cause_of(error)}\n{remedy}") from None
        raise SweepError(f"MLflow failed: {cause_of(error)}") from None
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _undo.close()


def import_quietly() -> None:
    """Within a session: MLflow reads its telemetry setting when it is first imported."""
    loggers = [logging.getLogger(name) for name in ("mlflow", "alembic")]
    chosen = [logger.level for logger in loggers]
    import mlflow  # noqa: F401 (which sets its loggers' levels)

    with _lock:
        for logger, level in zip(loggers, chosen, strict=True):
            _undo.callback(logger.setLevel, level or logger.level)
            logger.setLevel(logging.CRITICAL)  # their errors are raised too, and we report those


def cause_of(error: BaseException) -> str:
    return without_password(" ".join(str(error).split())[:400])


def remedy_for(error: BaseException) -> str | None:
    """None unless it is the user's to mend."""
    if isinstance(error, ModuleNotFoundError) and error.name:
        module = error.name.partition(".")[0]
        return f"Install it with: pip install {_PACKAGES.get(module, module)}"
    if type(error).__module__.startswith("boto") or "s3://" in str(error) or "boto" in repr(error):
        return _S3
    if any(word in str(error) for word in ("InvalidAccessKeyId", "SignatureDoesNotMatch")):
        return _S3
    code = getattr(error, "error_code", None)
    return {"UNAUTHENTICATED": _LOGIN, "PERMISSION_DENIED": _RIGHTS}.get(code or "")
