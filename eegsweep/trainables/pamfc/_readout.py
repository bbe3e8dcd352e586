"""The layer that ends each branch."""

import torch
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

    def forward(self, maps: Tensor, axes: str, count: int) -> Tensor:
        """(batch, count, width): a token for each span of the length. Their mean is the whole map.

        `axes` orders the maps' channels and length, as `cl` or `lc`.
        """
        if count == 1:
            return self.linear(maps.flatten(1))[:, None] * self.damping
        weights = self.linear.weight.unflatten(1, maps.shape[1:])
        each = torch.einsum(f"b{axes},w{axes}->blw", maps, weights)
        spans = torch.stack([span.sum(dim=1) for span in each.tensor_split(count, dim=1)], dim=1)
        return (count * spans + self.linear.bias) * self.damping
