"""One Gaussian per state of the aligner, trained and scored by matrix products."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats, Indices

# A state is drawn towards the average of its kind as if by this many frames, so that a phone with
# three examples still gets a usable model.
_PRIOR_FRAMES = 10
_PRIOR_COVARIANCE_FRAMES = 100
_VARIANCE_FLOOR = 0.01


def moments(frames: Floats, *, full: bool) -> Floats:
    """A column per frame: 1, its features, then their squares or, if `full`, all their products.

    Their sums are all that training needs, and a log likelihood is linear in them.
    """
    features = np.ascontiguousarray(frames.T)
    products = [row * features[i:] for i, row in enumerate(features)] if full else [features**2]
    return np.vstack([np.ones_like(features[:1]), features, *products])


def sum_by_state(columns: Floats, states: Indices, count: int) -> Floats:
    """A row per state: the sum of the moments of its frames."""
    return np.asarray(np.eye(count, dtype=columns.dtype)[states].T @ columns.T, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Gaussians:
    weights: Floats
    """A row per state, which turns moments into a log likelihood."""
    full: bool

    @classmethod
    def fit(cls, sums: Floats, kinds: Indices, size: int) -> "Gaussians":
        """From each state's summed moments, the kind of each state and the number of features."""
        full = sums.shape[1] > 1 + 2 * size
        rows, columns = np.triu_indices(size) if full else np.diag_indices(size)
        counts, firsts = sums[:, :1], sums[:, 1 : 1 + size]
        centres = firsts / np.maximum(counts, 1)
        scatter = np.zeros((len(sums), size, size))
        scatter[:, rows, columns] = sums[:, 1 + size :] - firsts[:, rows] * centres[:, columns]
        scatter[:, columns, rows] = scatter[:, rows, columns]

        akin = kinds[:, None] == kinds
        kind_means = akin @ firsts / np.maximum(akin @ counts, 1)
        means = (firsts + _PRIOR_FRAMES * kind_means) / (counts + _PRIOR_FRAMES)
        prior = _PRIOR_COVARIANCE_FRAMES * scatter.sum(axis=0) / counts.sum()
        covariances = (scatter + prior) / (counts[:, None] + _PRIOR_COVARIANCE_FRAMES)
        precisions = np.linalg.inv(covariances + _VARIANCE_FLOOR * np.eye(size))

        linear = np.einsum("sij,sj->si", precisions, means)
        constant = (np.linalg.slogdet(precisions)[1] - (linear * means).sum(axis=1)) / 2
        quadratic = -precisions[:, rows, columns] * np.where(rows == columns, 0.5, 1)
        return cls(np.column_stack([constant, linear, quadratic]).astype(np.float32), full)

    def log_likelihoods(self, frames: Floats) -> Floats:
        """A row per frame and a column per state."""
        return moments(frames, full=self.full).T @ self.weights.T
