"""Trainables as a user would write them."""

import os
import time

import numpy as np


class NearestSpread:
    def __init__(self, power, pause, fault):
        self.power, self.pause, self.fault = power, pause, fault

    def fit(self, windows, labels):
        time.sleep(self.pause)
        if self.fault == "raise":
            raise ZeroDivisionError("the planted fault")
        if self.fault == "die":
            os._exit(1)
        if self.fault == "hang":
            time.sleep(3600)
        hoard = []
        while self.fault == "hoard" and len(hoard) < 100:
            hoard.append(np.ones(10**8, np.uint8))
            time.sleep(0.02)
        features = self._features(windows)
        self.centres = np.array([features[labels == n].mean(axis=0) for n in np.unique(labels)])

    def predict_proba(self, windows):
        distances = np.abs(self._features(windows)[:, None] - self.centres).sum(axis=-1)
        closeness = 1 / (distances + 1e-9)
        shares = closeness / closeness.sum(axis=1, keepdims=True)
        return shares * np.nan if self.fault == "nan" else shares

    def _features(self, windows):
        return np.log((np.abs(np.diff(windows, axis=-1)) ** self.power).mean(axis=-1) + 1e-9)


def spread(power=2.0, pause=0.0, fault=None, ballast=0):
    print("chatter from the user's code")
    estimator = NearestSpread(power, pause, fault)
    estimator.ballast = np.zeros(ballast)
    return estimator


def threads(expected):
    import torch
    from threadpoolctl import threadpool_info

    found = {torch.get_num_threads(), *(pool["num_threads"] for pool in threadpool_info())}
    if found != {expected}:
        raise RuntimeError(f"threads: {found}")
    return spread()


def one_channel(channel):
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import FunctionTransformer

    return make_pipeline(FunctionTransformer(lambda x: x[:, channel, :1]), LogisticRegression())


def off_device(power, gpus):
    import ray

    held = ray.get_runtime_context().get_assigned_resources().get("GPU", 0)
    sees_gpu = bool(os.environ.get("CUDA_VISIBLE_DEVICES", "all"))
    if held != gpus or sees_gpu != bool(gpus):
        raise RuntimeError(f"holds {held} GPUs, and sees some: {sees_gpu}")
    return spread(power, pause=1.5)


def on_device(power, gpus, device):
    return off_device(power, gpus)
