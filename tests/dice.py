"""A user's random model. Any other function in its file would be taken for random too."""

import numpy as np


class Dice:
    """Reads channel 0, and tosses a coin for a share of the windows."""

    def __init__(self, share, seed):
        self.share, self.seed = share, seed

    def fit(self, windows, labels):
        self.middle = windows[:, 0, 0].mean()

    def predict_proba(self, windows):
        tossed, heads = np.random.default_rng(self.seed).random((2, len(windows)))
        said = np.where(tossed < self.share, heads < 0.5, windows[:, 0, 0] > self.middle)
        return np.column_stack([~said, said]).astype(float)


def dice(share, seed, idle=0, mode="plain", extra=None):
    if mode == "broken":
        raise ZeroDivisionError("the planted fault")
    return Dice(share, [seed, idle])
