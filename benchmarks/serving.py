"""16 clients on `eegsweep serve` for a minute, and then EDF files of an hour and of a day."""

import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import eegsweep
from benchmarks.measure import EEGSWEEP, anonymous_megabytes
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.search._problem.messages import Job
from tests.support import pose, server, worker_for

CLIENTS, SECONDS = 16, 60


def post(link: HTTPConnection, route: str, body: Any) -> Any:
    link.request("POST", route, body)
    answer = link.getresponse()
    if answer.status != 200:
        raise SystemExit(f"{route} answered {answer.status}: {answer.read()}")
    return json.load(answer)


def client(port: int, window: np.ndarray, expected: dict, seconds: float) -> list[float]:
    link, body = HTTPConnection("127.0.0.1", port), json.dumps({"inputs": [window.tolist()]})
    latencies, end = [], time.perf_counter() + seconds
    while (began := time.perf_counter()) < end:
        if post(link, "/invocations", body)["predictions"] != [expected]:
            raise SystemExit("The server's answer differs from predict's.")
        latencies.append(1000 * (time.perf_counter() - began))
    return latencies


def under_load(port: int, folder: Path) -> None:
    model = eegsweep.load_model(folder / "model")
    windows = np.random.default_rng(0).normal(0, 30, (CLIENTS, 18, model.window_samples)).round(1)
    rows = [model.predict_proba([window])[0] for window in windows]
    expected = [dict(zip(model.classes, row, strict=True)) for row in rows]
    for clients, seconds in ((1, 5), (CLIENTS, SECONDS)):
        with ThreadPoolExecutor(clients) as threads:
            runs = [
                threads.submit(client, port, windows[n], expected[n], seconds)
                for n in range(clients)
            ]
        latencies = np.concatenate([run.result() for run in runs])
        median, slow = np.percentile(latencies, [50, 99])
        print(f"{clients} clients: {len(latencies)} answers, {median:.1f} ms, 99th {slow:.1f} ms")


def long_file(port: int, folder: Path, hours: int) -> None:
    data = folder / f"{hours}h"
    write_simulated_recordings(
        data, n_patients=1, hours=hours, seizures=1, file_seconds=3600 * hours
    )
    [process] = (p for p in psutil.Process().children() if "serve" in p.cmdline())
    began, peak = time.perf_counter(), 0.0
    with next(data.glob("*/*.edf")).open("rb") as file, ThreadPoolExecutor(1) as thread:
        sent = thread.submit(
            post, HTTPConnection("127.0.0.1", port, blocksize=1 << 20), "/edf", file
        )
        while not sent.done():
            peak = max(peak, anonymous_megabytes(process.pid))
            time.sleep(0.05)
    seconds, events = time.perf_counter() - began, len(sent.result()["events"])
    print(f"{hours} h: {seconds:.0f} s, {events} events, at most {peak:.0f} MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_simulated_recordings(folder / "data", n_patients=3, hours=0.25, seizures=1)
        worker = worker_for(pose(open_dataset(folder / "data"), folder, "baseline"), folder)
        worker.refit(Job(0, {}, refit=True)).model.save(folder / "model")
        with server(*EEGSWEEP, "serve", folder / "model") as port:
            under_load(port, folder)
            long_file(port, folder, 1)
            long_file(port, folder, 24)


if __name__ == "__main__":
    main()
