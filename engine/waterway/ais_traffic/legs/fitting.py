"""A mixture of up to three normals and a uniform part, fitted to offsets by maximum likelihood and chosen by BIC."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import FloatArray, IntArray
from engine.waterway.model.lateral import LateralNormal, LateralPart, LateralUniform, Mixture

LEAST_TO_FIT = 10
_MOST_NORMALS = 3
LEAST_SD_M = 5.0  # about the error of a fix. Without a floor, a part could close in on a single ship
_LEAST_SHIPS_IN_PART = 5
_GROUPS = 96
_MOST_ROUNDS = 300
_FREE_ROUNDS = 20
_SETTLED = 0.002  # a gain in log-likelihood


@dataclass(frozen=True)
class Fit:
    parts: list[LateralPart]
    bic: float


@dataclass(frozen=True)
class _Trials:
    """Mixtures side by side, one a row. The last column of `weight` is the uniform part, and an absent part has 0."""

    weight: FloatArray
    mean: FloatArray
    sd: FloatArray
    low: float
    high: float

    def densities(self, offsets: FloatArray) -> FloatArray:
        """Weighted, by trial, part and offset."""
        z = (offsets - self.mean[..., None]) / self.sd[..., None]
        shapes = np.empty((*self.weight.shape, len(offsets)))
        shapes[:, :-1] = np.exp(-0.5 * np.minimum(z * z, 1_000)) / (math.sqrt(math.tau) * self.sd[..., None])
        shapes[:, -1] = 1 / (self.high - self.low)
        return shapes * self.weight[..., None]

    def row(self, index: int) -> "_Trials":
        return _Trials(self.weight[[index]], self.mean[[index]], self.sd[[index]], self.low, self.high)


def fit_mixture(offsets: FloatArray) -> Fit:
    """The least BIC = p ln n − 2 ln L, of one normal and those mixtures in which every part has five ships or more.

    The uniform part spans the offsets, and never stands alone. Its bounds count among the p parameters.
    """
    offsets = np.sort(offsets)
    trials = _climb(_starts(offsets), offsets)
    bic = {}
    for index, weight in enumerate(trials.weight):
        if index == 0 or (weight[:-1].any() and weight[weight > 0].min() * len(offsets) >= _LEAST_SHIPS_IN_PART):
            likelihood = float(np.log(trials.row(index).densities(offsets).sum(axis=1) + 1e-300).sum())
            bic[index] = int(_parameters(weight)) * math.log(len(offsets)) - 2 * likelihood
    best = min(bic, key=bic.__getitem__)
    return Fit(_parts(trials.row(best)), bic[best])


def ks_distance(offsets: FloatArray, parts: list[LateralPart]) -> float:
    """Kolmogorov and Smirnov's D: the widest gap between the fitted and the observed cumulative shares."""
    fitted = Mixture(parts).cdf(np.sort(offsets))
    observed = np.arange(len(offsets) + 1) / len(offsets)
    return float(max((observed[1:] - fitted).max(), (fitted - observed[:-1]).max()))


def _parameters(weight: FloatArray) -> IntArray:
    """Two and a weight for each part, less one as the weights sum to 1."""
    return np.asarray(3 * np.count_nonzero(weight, axis=-1) - 1)


def _starts(offsets: FloatArray) -> _Trials:
    """For each number of normals, with and without the uniform part: several ways to cut the sorted offsets."""
    low, high = float(offsets[0]), float(offsets[-1])
    padding = max((high - low) / len(offsets), LEAST_SD_M)
    beginnings = [[offsets]]
    inner_low, inner_high = np.quantile(offsets, [0.02, 0.98])
    by_gap = np.argsort(np.diff(offsets[3:-3]), kind="stable")
    for count in range(2, _MOST_NORMALS + 1):
        shares = np.arange(1, count) / count
        even = np.searchsorted(offsets, inner_low + shares * (inner_high - inner_low))
        gaps = np.sort(by_gap[1 - count :]) + 4
        beginnings += [np.split(offsets, cuts) for cuts in ((shares * len(offsets)).astype(int), even, gaps)]
        core = offsets[len(offsets) // 4 : -len(offsets) // 4]
        beginnings.append([offsets, *np.array_split(core, count - 1)])
    rows = [(groups, uniform) for groups in beginnings if all(map(len, groups)) for uniform in (0.0, 0.15)]
    weight = np.zeros((len(rows), _MOST_NORMALS + 1))
    mean, sd = np.zeros((len(weight), _MOST_NORMALS)), np.ones((len(weight), _MOST_NORMALS))
    for row, (groups, uniform) in enumerate(rows):
        weight[row, : len(groups)], weight[row, -1] = (1 - uniform) / len(groups), uniform
        mean[row, : len(groups)] = [group.mean() for group in groups]
        sd[row, : len(groups)] = [max(group.std(), LEAST_SD_M) for group in groups]
    return _Trials(weight, mean, sd, low - padding, high + padding)


def _climb(trials: _Trials, offsets: FloatArray) -> _Trials:
    """Expectation-maximisation. Neighbouring offsets are pooled, so that a round costs the same for any number."""
    count, centre, square = _pooled(offsets)
    weight, mean, sd = trials.weight.copy(), trials.mean.copy(), trials.sd.copy()
    likelihood, active = np.full(len(weight), -np.inf), np.arange(len(weight))
    penalty = _parameters(weight) * math.log(len(offsets)) / 2
    for rounds_left in range(_MOST_ROUNDS, 0, -1):
        densities = _Trials(weight[active], mean[active], sd[active], trials.low, trials.high).densities(centre)
        total = densities.sum(axis=1) + 1e-300
        ships = densities * (count / total)[:, None]
        in_part = ships.sum(axis=2)
        in_normal = np.maximum(in_part[:, :-1], 1e-300)
        weight[active] = in_part / in_part.sum(axis=1, keepdims=True)
        mean[active] = (ships[:, :-1] * centre).sum(axis=2) / in_normal
        variance = (ships[:, :-1] * square).sum(axis=2) / in_normal - mean[active] ** 2
        sd[active] = np.sqrt(np.maximum(variance, LEAST_SD_M**2))
        reached = (count * np.log(total)).sum(axis=1)
        gain, likelihood[active] = np.abs(reached - likelihood[active]), reached
        # A trial is given up once it could not catch up with one normal even if it kept gaining as it does now.
        hopeful = reached + gain * rounds_left - penalty[active] > likelihood[0] - penalty[0]
        if not len(active := active[(gain > _SETTLED) & (hopeful | (rounds_left > _MOST_ROUNDS - _FREE_ROUNDS))]):
            break
    return _Trials(weight, mean, sd, trials.low, trials.high)


def _pooled(offsets: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The count, mean and mean square of groups that are both few in ships and narrow."""
    even = np.searchsorted(offsets, np.linspace(offsets[0], offsets[-1], _GROUPS))
    starts = np.union1d(even, np.arange(_GROUPS) * len(offsets) // _GROUPS)
    count = np.diff(starts, append=len(offsets)).astype(float)
    return count, np.add.reduceat(offsets, starts) / count, np.add.reduceat(offsets**2, starts) / count


def _parts(trial: _Trials) -> list[LateralPart]:
    *weights, uniform = trial.weight[0].tolist()
    parts: list[LateralPart] = [
        LateralNormal(dist="normal", weight=round(weight, 6), mean=round(mean, 2), sd=round(sd, 2))
        for mean, sd, weight in sorted(zip(trial.mean[0].tolist(), trial.sd[0].tolist(), weights, strict=True))
        if weight
    ]
    if uniform:
        low, high = round(trial.low, 2), round(trial.high, 2)
        parts.append(LateralUniform(dist="uniform", weight=round(uniform, 6), low=low, high=high))
    return parts
