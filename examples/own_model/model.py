"""A PyTorch module of your own. Run: eegsweep run space.yaml --data simulated"""

from torch import Tensor, nn


class BandPower(nn.Module):
    def __init__(self, filters: int, kernel: int, n_classes: int) -> None:
        super().__init__()
        self.filters = nn.Conv2d(1, filters, (1, kernel), stride=(1, 4), bias=False)
        self.head = nn.Sequential(nn.BatchNorm1d(filters), nn.Linear(filters, n_classes))

    def forward(self, windows: Tensor) -> Tensor:
        """Logits, from each learnt filter's log power in its strongest channel."""
        power = self.filters(windows[:, None]).square().mean(dim=-1)
        return self.head(power.amax(dim=-1).add(1e-6).log())
