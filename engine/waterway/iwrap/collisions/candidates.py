"""Geometric collision candidates per year: the ships that would collide if nobody acted.

Each function returns a matrix with a row for each class i of its first argument and a column for each class j of its
second. Q is ships per year, V speed, L length, B beam, y the offset to starboard, and Y the seconds in a year.
"""

import math

import numpy as np
from scipy import special

from engine.arrays import FloatArray
from engine.waterway.iwrap.streams import Ships, Stream
from engine.waterway.model.lateral import LateralNormal, LateralPart, LateralUniform, Mixture
from engine.waterway.model.ships import YEAR_S

_FEW_WIDTHS, _MOST_WIDTHS = 8, 100
_SLIGHT_BEND = 0.002  # a second difference this small keeps interpolation within 0.03%


def head_on_candidates(first: Stream, second: Stream) -> FloatArray:
    """leg length · Q_i Q_j (1/V_i + 1/V_j) · P(|y_i + y_j| < (B_i + B_j)/2) / Y."""
    meetings = np.add.outer(1 / first.ships.speed, 1 / second.ships.speed) * first.line.length_m / YEAR_S
    half_beams = np.add.outer(first.ships.beam, second.ships.beam) / 2
    touching = overlap_probability(first.lateral, second.lateral, half_beams, sign=1)
    return np.asarray(np.outer(first.per_year, second.per_year) * meetings * touching)


def overtaking_candidates(stream: Stream) -> FloatArray:
    """leg length · Q_i Q_j E[max(1/V_j − 1/V_i, 0)] · P(|y_i − y_j| < (B_i + B_j)/2) / Y, for i overtaking j."""
    passings = time_gained(stream.ships.speed, stream.speed_sd) * stream.line.length_m / YEAR_S
    half_beams = np.add.outer(stream.ships.beam, stream.ships.beam) / 2
    touching = overlap_probability(stream.lateral, stream.lateral, half_beams, sign=-1)
    return np.asarray(np.outer(stream.per_year, stream.per_year) * passings * touching)


def time_gained(speed: FloatArray, speed_sd: FloatArray) -> FloatArray:
    """E[max(1/V_j − 1/V_i, 0)] in seconds a metre, for lognormal speeds with these means and standard deviations.

    With c = sd/mean, m = E[1/V] = (1 + c²)/mean and s² = ln(1 + c_i²) + ln(1 + c_j²), it is
    m_j Φ(k + s/2) − m_i Φ(k − s/2), where k = ln(m_j/m_i)/s.
    """
    variation = (speed_sd / speed) ** 2
    pace = (1 + variation) / speed
    own, other = pace[:, None], pace[None, :]
    spread = np.sqrt(np.add.outer(np.log1p(variation), np.log1p(variation)))
    k = np.log(other / own) / np.where(spread > 0, spread, 1)
    with_spread = other * special.ndtr(k + spread / 2) - own * special.ndtr(k - spread / 2)
    return np.asarray(np.maximum(np.where(spread > 0, with_spread, other - own), 0))


def overlap_probability(first: Mixture, second: Mixture, half_beams: FloatArray, sign: int) -> FloatArray:
    """P(|y₁ + sign · y₂| < b) for each b in `half_beams`: in closed form for normal and uniform parts."""
    widths, places = np.unique(half_beams, return_inverse=True)
    if all(isinstance(part, LateralNormal | LateralUniform) for part in (*first.parts, *second.parts)):
        own, other = (np.array([_shape(part) for part in mixture.parts]).T for mixture in (first, second))
        mean, sd = np.abs(np.add.outer(own[0], sign * other[0])).ravel(), np.hypot.outer(own[1], other[1]).ravel()
        halves = (extreme.outer(own[2], other[2]).ravel() for extreme in (np.maximum, np.minimum))
        beyond = _tails(mean[:, None] + np.append(-widths, widths), sd, *halves)
        each = np.maximum(beyond[:, : len(widths)] - beyond[:, len(widths) :], 0)
        shares = (np.outer(first.weights, second.weights).reshape(-1, 1) * each).sum(axis=0)
    else:
        shares = _overlaps(first, second, widths, sign)
    return np.asarray(shares[places].reshape(half_beams.shape))


def _shape(part: LateralPart) -> tuple[float, float, float]:
    """The mean, and either a normal's standard deviation or half of a uniform's range."""
    if isinstance(part, LateralUniform):
        return (part.low + part.high) / 2, 0.0, (part.high - part.low) / 2
    assert isinstance(part, LateralNormal)
    return part.mean, part.sd, 0.0


def _tails(x: FloatArray, sd: FloatArray, wide: FloatArray, narrow: FloatArray) -> FloatArray:
    """P(sum > x), with a row for each sum of two centred parts. A uniform part takes the mean over its range."""
    tails, (s, h, k) = np.empty(x.shape), (each[:, None] for each in (sd, wide, narrow))
    at = wide == 0  # two normals
    tails[at] = special.ndtr(-x[at] / s[at])
    at = (wide > 0) & (narrow == 0)  # a normal and a uniform, where ∫Φ = zΦ(z) + φ(z)
    z = np.array([h[at] - x[at], -h[at] - x[at]]) / s[at]
    upper, lower = z * special.ndtr(z) + np.exp(-z * z / 2) / math.sqrt(math.tau)
    tails[at] = (upper - lower) * s[at] / (2 * h[at])
    at = narrow > 0  # two uniforms
    ramps = (a * b * np.maximum(a * h[at] + b * k[at] - x[at], 0) ** 2 for a in (1, -1) for b in (1, -1))
    tails[at] = sum(ramps) / (8 * h[at] * k[at])
    return tails


def _overlaps(first: Mixture, second: Mixture, widths: FloatArray, sign: int) -> FloatArray:
    """P/b is a mean density. Where it changes slowly with b, many widths are read off a few."""
    if len(widths) > _FEW_WIDTHS:
        nodes = np.linspace(widths[0], widths[-1], _FEW_WIDTHS)
        densities = np.array([_overlap(first, second, b, sign) / b for b in nodes])
        if (np.abs(np.diff(densities, 2)) <= _SLIGHT_BEND * densities[1:-1]).all():
            return np.asarray(widths * np.interp(widths, nodes, densities))
    nodes = widths if len(widths) <= _MOST_WIDTHS else np.linspace(widths[0], widths[-1], _MOST_WIDTHS)
    return np.asarray(widths * np.interp(widths, nodes, [_overlap(first, second, b, sign) / b for b in nodes]))


def _overlap(first: Mixture, second: Mixture, half_beam: float, sign: int) -> float:
    """∫ [F₂(−sign · y + b) − F₂(−sign · y − b)] dF₁(y), on steps within which both factors are nearly linear."""
    mirrored = -sign * second.knots
    steps = np.unique(np.concatenate([first.knots, mirrored - half_beam, mirrored + half_beam]))
    facing = -sign * (steps[:-1] + steps[1:]) / 2
    within = second.cdf(facing + half_beam) - second.cdf(facing - half_beam)
    return max(float((np.diff(first.cdf(steps)) * within).sum()), 0.0)


def swept_rates(first: Ships, second: Ships, angle: float) -> tuple[FloatArray, FloatArray]:
    """D · V_ij in m²/s, in two parts: that in which i strikes j, and that in which j strikes i.

    D is the width of the band in which two rectangular hulls touch, across their relative velocity V_ij:
    D V_ij = (L_i V_j + L_j V_i) sin θ + B_j |V_j − V_i cos θ| + B_i |V_i − V_j cos θ|.
    A ship strikes when it meets the other's side or stern, or when its own bow leads.
    """
    own, other = first.speed[:, None], second.speed[None, :]
    own_end = first.beam[:, None] * (own - other * math.cos(angle))  # the bow if positive, otherwise the stern
    other_end = second.beam[None, :] * (other - own * math.cos(angle))
    striking = second.length[None, :] * own * math.sin(angle) + np.maximum(own_end, 0) + np.maximum(-other_end, 0)
    struck = first.length[:, None] * other * math.sin(angle) + np.maximum(other_end, 0) + np.maximum(-own_end, 0)
    return striking, struck


def crossing_candidates(first: Stream, second: Stream, angle: float) -> tuple[FloatArray, FloatArray]:
    """Q_i Q_j/(V_i V_j) · D V_ij / sin θ / Y, as i striking j and j striking i. θ is the angle between headings."""
    densities = np.outer(first.per_year / first.ships.speed, second.per_year / second.ships.speed)
    striking, struck = swept_rates(first.ships, second.ships, angle)
    scale = densities / math.sin(angle) / YEAR_S
    return scale * striking, scale * struck


def area_candidates(
    stream: Stream, craft: Ships, per_m2: float, inside_m: float, angle: float
) -> tuple[FloatArray, FloatArray]:
    """Q_i · length inside/V_i · ρ · D V_ij for craft of density ρ on one heading, as striking them and struck."""
    striking, struck = swept_rates(stream.ships, craft, angle)
    scale = (stream.per_year * inside_m / stream.ships.speed * per_m2)[:, None]
    return scale * striking, scale * struck
