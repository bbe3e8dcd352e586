"""The layer that ends each branch."""

from torch import Tensor, nn


class Readout(nn.Module):
    """A linear map of a branch's flattened features.

    Adam moves each of its thousands of weights at the full rate, so undamped outputs grow fast
    enough to saturate the fusion's softmax on one branch before the other has learnt anything.
    """

    def __init__(self, channels: int, length: int, width: int) -> None:
        super().__init__()
        self.damping = length**-0.5
        self.linear = nn.Linear(channels * length, width)

    def forward(self, maps: Tensor) -> Tensor:
        return self.linear(maps.flatten(1)) * self.damping
