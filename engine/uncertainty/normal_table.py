"""Φ⁻¹ between two cuts from a table, which is several times faster than computing it for each draw."""

from functools import lru_cache

import numpy as np
from scipy import special

from engine.arrays import FloatArray

_CELLS = 8192
_TOLERANCE = 1e-6  # in standard deviations


@lru_cache(maxsize=32)
def _table(start: float, end: float) -> tuple[FloatArray, FloatArray] | None:
    """Φ⁻¹ at the start of each cell and its rise over the cell. None if a cut lies too far out for straight lines."""
    z = special.ndtri(np.linspace(start, end, 2 * _CELLS + 1))
    edges, middles = z[::2], z[1::2]
    if not np.isfinite(z).all() or np.abs((edges[:-1] + edges[1:]) / 2 - middles).max() > _TOLERANCE:
        return None
    return edges[:-1].copy(), np.diff(edges)


def normal_quantiles(start: float, end: float, u: FloatArray) -> FloatArray:
    """Φ⁻¹(start + (end − start) u) to within 1e-6, for 0 ≤ u < 1."""
    if (table := _table(start, end)) is None:
        return np.asarray(special.ndtri(start + (end - start) * u))
    edges, rises = table
    z = u * _CELLS
    cell = z.astype(np.intp)
    z -= cell
    z *= rises.take(cell, mode="clip")
    z += edges.take(cell, mode="clip")
    return z
