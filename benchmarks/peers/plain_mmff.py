"""MMFF from SciPy, scikit-learn, antropy and a plain torch loop.

It draws the landmarks and the batches that eegsweep draws, so that the scores can be compared.
"""

import math

import antropy
import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import stft
from sklearn.decomposition import KernelPCA
from sklearn.metrics import balanced_accuracy_score
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC
from torch.utils.data import DataLoader, TensorDataset

from eegsweep.trainables.mmff import Y_WIDTH, Mmff
from eegsweep.trainables.mmff._model import MmffNetwork


def cross_validate(
    signals: np.ndarray, labels: np.ndarray, folds: np.ndarray, **params: object
) -> float:
    """`signals` is (records, samples), and `folds` gives each record's fold."""
    mmff, predicted = Mmff(**params), np.empty_like(labels)
    spectra, entropies = stft_tokens(signals, mmff), entropy_tokens(signals, mmff)
    for fold in np.unique(folds):
        train = folds != fold
        tokens = [spectra, kernel_tokens(signals, train, mmff), entropies]
        inputs = [torch.tensor(each, dtype=torch.float32) for each in tokens]
        network = train_network([each[train] for each in inputs], labels[train], mmff)
        with torch.no_grad():
            y = network(*inputs).numpy()
        svm = SVC(C=mmff.svm_c, gamma=mmff.svm_gamma / y.shape[1], class_weight="balanced")
        y = y / np.sqrt(y[train].var(axis=0, dtype=np.float64).mean())
        predicted[~train] = OneVsRestClassifier(svm).fit(y[train], labels[train]).predict(y[~train])
    return balanced_accuracy_score(labels, predicted)


def pool(frames: np.ndarray, tokens: int) -> np.ndarray:
    spans = np.split(frames, np.arange(1, tokens) * frames.shape[1] // tokens, axis=1)
    return np.stack([np.hstack([span.mean(axis=1), span.std(axis=1)]) for span in spans], axis=1)


def stft_tokens(signals: np.ndarray, mmff: Mmff) -> np.ndarray:
    centred, length = signals - signals.mean(axis=1, keepdims=True), mmff.stft_window
    *_, spectra = stft(
        centred, 1, "hamming", length, length - mmff.stft_step, boundary=None, padded=False
    )
    amplitudes, lines = np.abs(spectra).mT, spectra.shape[1]
    pooled = pool(amplitudes, mmff.tokens)
    changes = pool(np.abs(np.diff(amplitudes, axis=1, prepend=amplitudes[:, :1])), mmff.tokens)
    relative = changes[..., :lines] / (pooled[..., :lines] + 1e-6)
    return np.concatenate([np.log(pooled + 1e-6), relative], axis=-1)


def sliding_entropy(signals: np.ndarray, window: int, step: int, r: float) -> np.ndarray:
    rows = []
    for signal in signals.astype(np.float64):
        tolerance, windows = r * signal.std(), sliding_window_view(signal, window)[::step]
        rows.append([antropy.sample_entropy(each, tolerance=tolerance) for each in windows])
    return np.where(np.isfinite(rows), rows, math.log(math.comb(window - 2, 2)))


def entropy_tokens(signals: np.ndarray, mmff: Mmff) -> np.ndarray:
    step = round(mmff.sampen_window * (1 - mmff.sampen_overlap))
    entropy = sliding_entropy(signals, mmff.sampen_window, step, mmff.sampen_r)
    return pool(entropy[..., None], mmff.tokens)


def kernel_tokens(signals: np.ndarray, train: np.ndarray, mmff: Mmff) -> np.ndarray:
    scaled = (signals - signals.mean(axis=1, keepdims=True)) / signals.std(axis=1, keepdims=True)
    frames, rng = sliding_window_view(scaled, mmff.gpca_frame, axis=1), np.random.default_rng(0)
    rows = np.flatnonzero(train)[np.sort(rng.permutation(train.sum())[: mmff.gpca_landmarks])]
    each = math.ceil(mmff.gpca_landmarks / len(rows)), 2
    drawn = [frames[row, rng.integers((1, frames.shape[1]), size=each)[:, 1]] for row in rows]
    pca = KernelPCA(mmff.gpca_components, kernel="rbf", gamma=0.5 / mmff.gpca_sigma**2)
    pca.fit(rng.permutation(np.concatenate(drawn))[: mmff.gpca_landmarks])
    apart = frames[:, :: mmff.gpca_frame]
    projected = pca.transform(apart.reshape(-1, mmff.gpca_frame))
    return pool(projected.reshape(*apart.shape[:2], -1), mmff.tokens)


def train_network(inputs: list[torch.Tensor], labels: np.ndarray, mmff: Mmff) -> MmffNetwork:
    torch.manual_seed(0)
    network = MmffNetwork(
        [each.shape[-1] for each in inputs],
        labels.max() + 1,
        width=mmff.width,
        fusion=mmff.fusion,
        heads=mmff.heads,
        y_width=Y_WIDTH,
        l1=mmff.l1,
        noise=mmff.token_noise,
    )
    network.prepare(inputs)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=mmff.weight_decay, fused=True)
    n_batches = math.ceil(len(labels) / mmff.batch_size)

    def annealed(step: int) -> float:
        progress = (step + 0.5) / (mmff.epochs * n_batches)
        return min(progress / 0.1, 1) * (1 + math.cos(math.pi * progress)) / 2

    optimiser.param_groups[0]["lr"] = mmff.learning_rate
    scheduler = torch.optim.lr_scheduler.LambdaLR(optimiser, annealed)
    examples, rng = TensorDataset(*inputs, torch.tensor(labels)), np.random.default_rng(0)
    rng.permutation(len(labels))  # eegsweep's first draw is of the rows that `prepare` sees
    for _ in range(mmff.epochs):
        batches = [sorted(rows) for rows in np.array_split(rng.permutation(len(labels)), n_batches)]
        for *tokens, targets in DataLoader(
            examples, batch_sampler=batches, generator=torch.Generator()
        ):
            optimiser.zero_grad()
            network.losses(tokens, targets).mean().backward()
            optimiser.step()
            scheduler.step()
    return network.eval()
