"""The routes of `eegsweep serve`."""

import json
import os
import tempfile
from collections.abc import AsyncIterator, Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from anyio import CapacityLimiter, open_file, to_thread
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.routing import Route

from eegsweep._errors import InputError
from eegsweep._files import is_disk_full
from eegsweep.data import EventRule
from eegsweep.trainables import Model, faulty_windows, unfamiliar_windows

MOST_JSON_BYTES = 32 << 20
MOST_EDF_BYTES = 8 << 30

ClassifyFile = Callable[[Path, str | None], dict[str, Any]]


def make_app(model: Model, rule: EventRule | None, classify_file: ClassifyFile) -> Starlette:
    """`rule` is the one that `classify_file` goes by."""
    # Short requests run one at a time, since threads would only fight over the interpreter. Long
    # files have their own turns, so that none of them holds the short requests up.
    windows_turn, files_turn = CapacityLimiter(1), CapacityLimiter(os.cpu_count() or 1)

    async def health(request: Request) -> JSONResponse:
        described = ("classes", "channels", "sfreq", "window_samples", "task", "patients")
        facts = {name: getattr(model, name) for name in described}
        return JSONResponse({"status": "ok", **facts, "event_rule": asdict(rule) if rule else None})

    async def invocations(request: Request) -> JSONResponse:
        body = b"".join([chunk async for chunk in _body(request, MOST_JSON_BYTES)])
        return await to_thread.run_sync(_invoke, model, body, limiter=windows_turn)

    async def edf(request: Request) -> JSONResponse:
        if request.headers.get("content-type", "").startswith("multipart/"):
            raise HTTPException(415, "Send the file itself as the body, not a form.")
        with tempfile.TemporaryDirectory(prefix="eegsweep-upload") as folder:
            path = Path(folder, "upload.edf")
            async with await open_file(path, "wb") as file:
                async for chunk in _body(request, MOST_EDF_BYTES):
                    await file.write(chunk)
            try:
                patient = request.query_params.get("patient")
                found = await to_thread.run_sync(classify_file, path, patient, limiter=files_turn)
            except InputError as error:
                raise InputError(str(error).replace(f"{folder}/", "")) from None
        return JSONResponse(found)

    routes = [
        Route("/health", health),
        Route("/ping", health),
        Route("/invocations", invocations, methods=["POST"]),
        Route("/edf", edf, methods=["POST"]),
    ]
    handled = (HTTPException, InputError, ClientDisconnect, OSError)
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(handled, _refuse))


async def _body(request: Request, limit: int) -> AsyncIterator[bytes]:
    """Refused by its stated length before any of it is read, or else once it passes the limit."""
    too_large = HTTPException(413, f"The body is over {limit:,} bytes, the limit of this route.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > limit:
            raise too_large
        yield chunk


def _invoke(model: Model, body: bytes) -> JSONResponse:
    try:
        sent = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The body is not JSON ({error}).") from None
    fields = sent if isinstance(sent, dict) else {}
    signals, params = fields.get("inputs", fields.get("instances")), fields.get("params") or {}
    if signals is None or not isinstance(params, dict):
        raise InputError('Send {"inputs": [window][channel][sample]}, and any "params" by name.')
    windows = model._checked(signals)
    if windows.shape[-1] < model.window_samples:
        raise InputError(
            f"The signals are shaped {windows.shape}; a window needs at least "
            f"{model.window_samples} samples, at {model.sfreq:g} Hz."
        )
    patient = params.get("patient")
    rows = model.predict_proba(windows, patient=str(patient) if patient else None).tolist()
    predictions = [dict(zip(model.classes, row, strict=True)) for row in rows]
    warnings = unfamiliar_windows(model, windows) + faulty_windows(model, windows)
    return JSONResponse(
        {"predictions": predictions, "unfamiliar": bool(warnings), "warnings": warnings}
    )


def _refuse(request: Request, error: Exception) -> JSONResponse:
    """In the form of MLflow's own errors."""
    status, message = 400, str(error)
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    elif isinstance(error, OSError):
        status, message = 507 if is_disk_full(error) else 500, str(error.strerror)
    code = "BAD_REQUEST" if status < 500 else "INTERNAL_ERROR"
    # Closing keeps the rest of a refused body from being read.
    headers = {"connection": "close"} if status == 413 else None
    return JSONResponse({"error_code": code, "message": message}, status, headers)
