"""The Bradley-Terry model: a beats b with log odds of a's strength less b's."""

import numpy as np

from synth.arrays import Floats

_STEPS = 100
_TOLERANCE = 1e-9


def fit_strengths(wins: Floats, prior_sd: float = np.inf) -> tuple[Floats, Floats]:
    """Strengths about zero, and their information matrix. `wins[a, b]` is how often a beat b.

    With no prior, each system must have beaten each other one, directly or through others.
    """
    met, strength = wins + wins.T, np.zeros(len(wins))
    for _ in range(_STEPS):
        chance = chances(strength)
        information = laplacian(met * chance * chance.T) + np.eye(len(wins)) / prior_sd**2
        # Only differences are known. This holds the mean at zero, and changes none of them.
        information += 1 / len(wins)
        gradient = (wins - met * chance).sum(axis=1) - strength / prior_sd**2
        strength += (step := np.linalg.solve(information, gradient))
        if np.abs(step).max() < _TOLERANCE:
            break
    return strength, information


def chances(strength: Floats) -> Floats:
    """That each system beats each."""
    return 0.5 + 0.5 * np.tanh((strength[:, None] - strength) / 2)


def laplacian(weights: Floats) -> Floats:
    """The information on all systems, from a symmetric table of that on each pair's difference."""
    matrix: Floats = np.diag(weights.sum(axis=1)) - weights
    return matrix


def of_differences(covariance: Floats) -> Floats:
    """The variance of each pair's difference."""
    own = np.diag(covariance)
    variances: Floats = own[:, None] + own - 2 * covariance
    return variances
