"""How much faster than it arrives one core watches live EEG, in CPU time."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from eegsweep import Model
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.search._problem.messages import Job
from tests.support import pose, worker_for

METHODS = ("baseline", "features")
FEEDS = ((256, 1), (256, 1 / 32), (500, 1))  # the rate, and the seconds in a push
SECONDS = 600


def feed(model: Model, sfreq: int, piece: float, seconds: int) -> None:
    minute = np.random.default_rng(0).normal(0, 30, (len(model.channels), 60 * sfreq))
    live, size = model.stream(sfreq=sfreq), round(piece * sfreq)
    for start in range(0, seconds * sfreq, size):
        live.push(minute[:, start % (60 * sfreq) :][:, :size])
    live.close()
    if live.passed_over:
        raise SystemExit(live.warnings[-1])


def peak_megabytes(model: Model, seconds: int) -> float:
    tracemalloc.start()
    feed(model, 256, 1, seconds)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        folder = Path(scratch)
        write_simulated_recordings(folder / "data", n_patients=3, hours=0.25, seizures=1)
        for name in METHODS:
            problem = pose(open_dataset(folder / "data"), folder, name)
            job = Job(0, problem.space.first_setting(), refit=True)
            model = Model(worker_for(problem, folder).refit(job).model)
            feed(model, 500, 1, 10)  # loads the kernels
            for sfreq, piece in FEEDS:
                began = time.process_time()
                feed(model, sfreq, piece, SECONDS)
                speed = SECONDS / (time.process_time() - began)
                print(f"{name}, {sfreq} Hz in pushes of {piece:.3g} s: {speed:.0f} times")
        short, long = (peak_megabytes(model, seconds) for seconds in (120, 1800))
        print(f"{name}: at most {short:.1f} MB in 2 minutes, and {long:.1f} MB in 30")


if __name__ == "__main__":
    main()
