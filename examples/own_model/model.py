"""A PyTorch model of your own. Run: eegsweep run space.yaml --data simulated"""

import numpy as np
import torch
from torch import nn


class LearntBandPower(nn.Module):
    """Learnt filters, their log power in the strongest channel, and a linear layer."""

    def __init__(self, filters: int, kernel: int, n_classes: int) -> None:
        super().__init__()
        self.filters = nn.Conv2d(1, filters, (1, kernel), stride=(1, 4), bias=False)
        self.head = nn.Sequential(nn.BatchNorm1d(filters), nn.Linear(filters, n_classes))

    def forward(self, windows: torch.Tensor) -> torch.Tensor:
        power = self.filters(windows[:, None]).square().mean(dim=-1)
        return self.head(power.amax(dim=-1).add(1e-6).log())


class Estimator:
    def __init__(self, network: nn.Module, learning_rate: float, device: str) -> None:
        self.network, self.learning_rate, self.device = network, learning_rate, device

    def fit(self, windows: np.ndarray, labels: np.ndarray) -> None:
        x, y = torch.tensor(windows, device=self.device), torch.tensor(labels, device=self.device)
        optimiser = torch.optim.Adam(self.network.to(self.device).parameters(), self.learning_rate)
        for _ in range(10):
            for batch in torch.randperm(len(y)).tensor_split(max(1, len(y) // 32)):
                optimiser.zero_grad()
                nn.functional.cross_entropy(self.network(x[batch]), y[batch]).backward()
                optimiser.step()
        self.network.cpu().eval()  # so that the stored model loads without a GPU

    @torch.no_grad()
    def predict_proba(self, windows: np.ndarray) -> np.ndarray:
        return self.network(torch.tensor(windows)).softmax(dim=1).numpy()


def build(
    filters: int, kernel: float, rate: float, sfreq: float, n_classes: int, seed: int, device: str
) -> Estimator:
    """The first three come from space.yaml, and eegsweep fills in the rest."""
    torch.manual_seed(seed)
    return Estimator(LearntBandPower(filters, round(kernel * sfreq), n_classes), rate, device)
