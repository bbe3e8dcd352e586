"""What helps a detector on new patients and at a new hospital, for `make results`.

It cross-validates two detectors on the four real sets, without the patients that a sweep holds
out for its test. Each variant adds changed copies of the training windows, or their context.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks.hospitals import SETS, SIENA
from benchmarks.race import real_data
from eegsweep.api._sweeping.staging import label
from eegsweep.data import WindowRows, open_data, source_weights, stage_corpus
from eegsweep.data._prepare.augmenting import Augmentation, AugmentedRows
from eegsweep.features import Filters
from eegsweep.search import Problem, find_trainables
from eegsweep.search_spaces import load_space
from eegsweep.trainables import FilteredRows, Rows, Training, chunks
from eegsweep.trainables._classical.classifiers import ExtraTrees
from eegsweep.trainables.baseline import ChannelQuartiles
from eegsweep.trainables.channelwise import Channelwise, PooledChannels

CONTEXT_WINDOWS = 7  # of 4 s, to each side: a minute in all
Detector = Callable[[np.ndarray, Training, np.ndarray], np.ndarray]


class Study:
    def __init__(self, folder: Path) -> None:
        space = load_space("channelwise", {"augment.share": 0})
        task = label(open_data([real_data(name) for name in SETS]), None, space)
        self.corpus = corpus = stage_corpus(task, folder)
        problem = Problem.pose(space, find_trainables(space), corpus, 0)
        self.split, setting = problem.split, {"window": 4}
        examples = problem.examples(problem.resolve(setting).options)
        rows = examples.training_rows(self.split.final)
        self.starts, self.labels = examples.windows[rows, 0], examples.labels[rows]
        self.groups, self.sources = examples.groups[rows], examples.sources[rows]
        self.raw = WindowRows(corpus.open_signals(folder), examples.windows[rows], examples.length)
        *self.nodes, _ = problem.nodes(setting)

    def features(self, raw: Rows, lowpass: float | None = None) -> np.ndarray:
        rows = FilteredRows(raw, Filters(self.corpus.highpass, lowpass), self.corpus.sfreq)
        blocks = (rows[chunk] for chunk in chunks(rows))
        parts = [[node.step.transform(block) for node in self.nodes] for block in blocks]
        return np.concatenate([np.concatenate(part, axis=-1) for part in parts])

    def changed(self, may_lack: int = 0, gain: float = 1) -> np.ndarray:
        everyone, how = np.ones(len(self.starts), bool), Augmentation(1, may_lack, gain)
        return self.features(
            AugmentedRows(self.raw, self.starts, everyone, self.corpus.channels, how)
        )

    def with_context(self, features: np.ndarray, files: np.ndarray) -> np.ndarray:
        """Beside each window, the mean of those around it, mirrored at its file's edges."""
        context = np.empty_like(features)
        for rows in (np.flatnonzero(files == file) for file in np.unique(files)):
            padded = np.pad(rows, CONTEXT_WINDOWS, mode="symmetric")
            around = np.lib.stride_tricks.sliding_window_view(padded, 2 * CONTEXT_WINDOWS + 1)
            context[rows] = features[around].mean(axis=1)
        return np.concatenate([features, context], axis=-1)

    def clips_found(self, seizure: np.ndarray) -> float:
        """At the threshold that raises an alarm in 15% of the patients' background clips."""
        files = self.corpus.recording_at(self.starts)
        is_patient = np.isin(self.groups, self.groups[self.labels == 1])
        clips = [files == file for file in np.unique(files[is_patient])]
        peaks = np.array([np.convolve(seizure[rows], [0.5, 0.5]).max() for rows in clips])
        has_seizure = np.array([self.labels[rows].any() for rows in clips])
        return float(np.mean(peaks[has_seizure] > np.quantile(peaks[~has_seizure], 0.85)))

    def row(self, detector: Detector, plain: np.ndarray, *copies: np.ndarray) -> list[str]:
        def cross_validated(folds: list[np.ndarray]) -> np.ndarray:
            found = np.zeros(len(plain))
            for held in folds:
                rows = np.tile(np.flatnonzero(~held), 1 + len(copies))
                training = Training(
                    self.labels[rows], self.groups[rows], 2, 0, sources=self.sources[rows]
                )
                features = np.concatenate([each[~held] for each in (plain, *copies)])
                found[held] = detector(features, training, plain[held])[:, 1]
            return found

        by_patient = cross_validated([np.isin(self.groups, f.scored) for f in self.split.folds])
        by_source = cross_validated([self.sources == each for each in np.unique(self.sources)])
        weights = source_weights(self.labels, self.sources)
        is_siena = self.sources == self.corpus.sources[0].index(SIENA)
        scores = [
            roc_auc_score(self.labels, p, sample_weight=weights) for p in (by_patient, by_source)
        ]
        scores.insert(1, self.clips_found(by_patient))
        scores.append(np.mean(by_source[is_siena & (self.labels == 1)] > 0.5))
        return [f"{100 * score:.0f}" for score in scores]


def trees(features: np.ndarray, training: Training, held: np.ndarray) -> np.ndarray:
    forest, pool = ExtraTrees(60, 3, 0.1), ChannelQuartiles().transform
    forest.fit([pool(features)], training)
    return forest.transform(pool(held))


def network(relearn: bool = False) -> Detector:
    def detect(features: np.ndarray, training: Training, held: np.ndarray) -> np.ndarray:
        method = Channelwise(relearn=relearn)
        step = PooledChannels(
            method.training_options(), method.width, method.feature_noise, relearn
        )
        step.fit([features], training)
        return step.transform(held)

    return detect


def print_rows() -> None:
    with tempfile.TemporaryDirectory() as folder:
        study = Study(Path(folder))
        plain = study.features(study.raw)
        files = study.corpus.recording_at(study.starts)
        variants = {
            "nothing": [plain],
            "copies that lack channels": [plain, study.changed(may_lack=study.corpus.may_lack)],
            "copies with up to 4 times the gain": [plain, study.changed(gain=4)],
            "copies with up to 8 times the gain": [plain, study.changed(gain=8)],
            "copies cut off at 25 Hz": [plain, study.features(study.raw, 25)],
            "a minute of context, in clips": [study.with_context(plain, files)],
            "the same, with a patient's clips joined": [study.with_context(plain, study.groups)],
        }
    for name, features in variants.items():
        cells = [name, *study.row(trees, *features), *study.row(network(), *features)]
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"| `relearn` | | | | | {' | '.join(study.row(network(relearn=True), plain))} |")
