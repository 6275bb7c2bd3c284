"""The `online` policy in NumPy, as the baseline that `wpcn simulate` is measured against.

Frames go side by side in batches that fit the cache, and the only Python loop is over a frame's
slots. It has the batch kernel's own advantages: every power but one a frame is tabulated, and
levels are drawn as small integers.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Online:
    """Rayleigh fading on equally likely levels at their lower edges, in the paper's setting."""

    def __init__(self, slots: int = 15, levels: int = 30, order: float = 3.0,
                 coefficient_j: float = 1e-12, unit_harvest_j: float = 1e-4) -> None:
        self.slots, self.levels, self.order = slots, levels, order
        gains = -np.log1p(-np.arange(levels) / levels)
        self.harvests_j = unit_harvest_j * gains
        weights = gains ** (1 / (order - 1))
        power = order / (order - 1)
        q = np.zeros(slots + 1)
        for t in range(slots - 1, -1, -1):
            q[t] = np.mean((weights + q[t + 1] ** power) ** (1 / power))
        self.thresholds_j = [self._threshold_j(q[t - 1] / q[t]) for t in range(1, slots)]
        shares = np.ones((slots, levels))
        shares[:-1] = weights / (weights + q[1:-1, None] ** power)
        self.sent = (shares * gains / coefficient_j) ** (1 / order)
        self.kept = (1 - shares) ** (1 / order)

    def _threshold_j(self, ratio: float) -> float:
        low, high = 1e-30, 1e30
        for _ in range(200):
            middle = (low * high) ** 0.5
            if np.mean((1 + self.harvests_j / middle) ** (1 / self.order)) > ratio:
                low = middle
            else:
                high = middle
        return low

    def play(self, levels: NDArray[np.intp]) -> Floats:
        """Bits of each frame; `levels` has a row for each slot and a column for each frame."""
        frames = levels.shape[1]
        battery_j = np.zeros(frames)
        stop = np.zeros(frames, dtype=np.intp)
        for slot, threshold_j in enumerate(self.thresholds_j):
            # Thresholds fall, so a frame that has stopped stays stopped.
            harvesting = battery_j < threshold_j
            if not harvesting.any():
                break
            battery_j += self.harvests_j.take(levels[slot], mode="clip") * harvesting
            stop += harvesting
        yields = np.zeros((self.slots + 1, frames))
        for slot in range(self.slots - 1, int(stop.min()) - 1, -1):
            np.multiply(self.kept[slot].take(levels[slot], mode="clip"), yields[slot + 1],
                        out=yields[slot])
            yields[slot] += self.sent[slot].take(levels[slot], mode="clip")
        bits: Floats = battery_j ** (1 / self.order) * yields[stop, np.arange(frames)]
        return bits

    def mean_bits(self, frames: int, batch: int, seed: int = 1) -> float:
        generator = np.random.Generator(np.random.SFC64(seed))
        total = 0.0
        for done in range(0, frames, batch):
            shape = (self.slots, min(batch, frames - done))
            total += float(self.play(generator.integers(self.levels, size=shape)).sum())
        return total / frames
