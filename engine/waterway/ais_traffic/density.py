"""Distance sailed in each cell of a grid."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from pydantic import Field

from engine.arrays import FloatArray
from engine.model import Model
from engine.waterway.ais_traffic.tracks.steps import DEGREE_M, Tracks, wrapped
from engine.waterway.geometry.positions import centre_of

_MOST_PIECES = 64
_STEPS_AT_ONCE = 50_000
_SAMPLE = 50_000
_LEAST_MARGIN_M = 500.0
_FINEST_M = 10.0
_FINE_SHARE = 1 / 6_000  # a cell with more of the distance is split


class AisDensity(Model):
    """Where ships sail, on a grid that is even in longitude and latitude."""

    south_west: list[float]
    """The [lon, lat] of the first cell's outer corner."""
    cell_deg: list[float]
    """A cell's width in longitude and height in latitude."""
    cell_m: float
    """A cell's height."""
    km_per_km2_year: list[list[float]]
    """Distance sailed per year and area, which is passages per year for each km of width. Rows run south to north."""
    fine_cells: list[tuple[int, int, int, float]] = Field(default_factory=list)
    """The density at 3 kn or more, in cells that are smaller where traffic is heavy, for maps that zoom. Each is
    [level, column, row, km per km² per year]. A cell's size is `cell_deg` / 2^level, counted from `south_west`."""

    def sailed_cells(self) -> Iterator[tuple[float, float, float]]:
        """The longitude and latitude of the middle of each cell with traffic, and its density."""
        (west, south), (wide, high) = self.south_west, self.cell_deg
        for row, values in enumerate(self.km_per_km2_year):
            for column, value in enumerate(values):
                if value:
                    yield math.remainder(west + (column + 0.5) * wide, 360), south + (row + 0.5) * high, value


class Box(NamedTuple):
    """In degrees. It runs east from `west`, over the date line if need be."""

    west: float
    south: float
    width: float
    height: float


def box_around(positions: FloatArray, margin: float, outliers: float = 0.0) -> Box:
    """A square round [lon, lat] positions, less a share of them on each side, with a share of its size added."""
    centre = centre_of(positions)[0]
    west, east = np.quantile(wrapped(positions[:, 0] - centre), [outliers, 1 - outliers]).tolist()
    south, north = np.quantile(positions[:, 1], [outliers, 1 - outliers]).tolist()
    squeeze = max(math.cos(math.radians((south + north) / 2)), 0.01)
    side = max((east - west) * squeeze, north - south)
    half = side / 2 + max(margin * side, _LEAST_MARGIN_M / DEGREE_M)
    width, middle = min(2 * half / squeeze, 360), (south + north) / 2
    south, north = max(middle - half, -90), min(middle + half, 90)
    return Box(centre + (west + east - width) / 2, south, width, north - south)


def box_of_traffic(groups: Iterable[Tracks], reports: int) -> Box | None:
    """Round nearly all the ships under way, or round all ships if none moved."""
    stride = reports // _SAMPLE + 1
    moving, anywhere = [np.empty((0, 2))], [np.empty((0, 2))]
    for tracks in groups:
        positions = np.column_stack([tracks.reports.lon, tracks.reports.lat])
        steps = np.flatnonzero(tracks.under_way)[::stride]
        moving += [positions[steps], positions[steps + 1]]
        anywhere.append(positions[::stride].copy())
    sample = np.concatenate(moving if any(map(len, moving)) else anywhere)
    return box_around(sample, 0.05, outliers=0.005) if len(sample) else None


class DensityGrid:
    """Cells that are square at the box's middle latitude."""

    def __init__(self, box: Box, cells: int) -> None:
        self._box = box
        width = box.width * math.cos(math.radians(box.south + box.height / 2))
        side = max(width, box.height) / cells
        self._columns, self._rows = max(round(width / side), 1), max(round(box.height / side), 1)
        self._cell = box.width / self._columns, box.height / self._rows
        self._metres = np.zeros((self._rows + 2) * (self._columns + 2))  # a rim takes what falls outside

    def add(self, metres: FloatArray) -> None:
        self._metres += metres

    def metres_sailed(self, tracks: Tracks) -> FloatArray:
        """In each cell, to give to `add`. A step is cut into pieces no longer than a cell, placed by their middles."""
        x, y = self._places(tracks.reports.lon, tracks.reports.lat)
        dx, dy = np.diff(x), np.diff(y)
        cells, under_way = np.maximum(np.abs(dx), np.abs(dy)), tracks.under_way
        metres = self._binned(x[:-1] + dx / 2, y[:-1] + dy / 2, tracks.metres * (under_way & (cells < 1)))
        long = under_way & (cells >= 1) & (np.abs(dx) < 180 / self._cell[0])
        for beyond in (x < 1, x > self._columns + 1, y < 1, y > self._rows + 1):
            long &= ~(beyond[:-1] & beyond[1:])
        steps = np.flatnonzero(long)
        for start in range(0, len(steps), _STEPS_AT_ONCE):
            at = steps[start : start + _STEPS_AT_ONCE]
            pieces = np.minimum(cells[at] + 1, _MOST_PIECES).astype(np.int64)
            step, count = np.repeat(at, pieces), np.repeat(pieces, pieces)
            share = (np.arange(len(step)) - np.repeat(np.cumsum(pieces) - pieces - 0.5, pieces)) / count
            metres += self._binned(x[step] + share * dx[step], y[step] + share * dy[step], tracks.metres[step] / count)
        return metres

    def metres_at(self, positions: FloatArray, metres: FloatArray) -> FloatArray:
        """In each cell, to give to `add`, for distances sailed at [lon, lat] positions."""
        return self._binned(*self._places(*positions.T), metres)

    def quadtree(
        self, positions: FloatArray, metres: FloatArray, year_factor: float
    ) -> list[tuple[int, int, int, float]]:
        """The same distances as `AisDensity.fine_cells`."""
        x, y = (each - 1 for each in self._places(*positions.T))
        inside = (x >= 0) & (x < self._columns) & (y >= 0) & (y < self._rows)
        levels = max(int(math.log2(self._cell[1] * DEGREE_M / _FINEST_M)), 0)
        x, y, metres = (x[inside] * 2**levels).astype(int), (y[inside] * 2**levels).astype(int), metres[inside]
        most, cells = metres.sum() * _FINE_SHARE, []
        cell = (x >> levels) * self._rows + (y >> levels)
        for level, shift in enumerate(range(levels, -1, -1)):
            sums, member = np.bincount(cell, metres), np.zeros(cell.max(initial=-1) + 1, int)
            member[cell] = np.arange(len(cell))
            split = (sums > most) & (shift > 0)
            whole = (sums > 0) & ~split
            columns, rows = x[member[whole]] >> shift, y[member[whole]] >> shift
            density = sums[whole] / 1000 * year_factor / self._km2((rows + 0.5) / 2**level) * 4**level
            cells += [(level, *each) for each in zip(columns.tolist(), rows.tolist(), _rounded(density), strict=True)]
            left = np.flatnonzero(split[cell])
            x, y, metres = x[left], y[left], metres[left]
            cell = 4 * (np.cumsum(split) - 1)[cell[left]] + 2 * (x >> shift - 1 & 1) + (y >> shift - 1 & 1)
        return sorted(cells)

    def _places(self, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
        """In cells from the corner of the rim."""
        box, (wide, high) = self._box, self._cell
        return (wrapped(lon - (box.west + box.width / 2)) + box.width / 2) / wide + 1, (lat - box.south) / high + 1

    def _km2(self, rows: FloatArray) -> FloatArray:
        """The area of a cell this many rows north of the southern edge."""
        wide, high = self._cell
        return np.asarray(wide * high * np.cos(np.radians(self._box.south + high * rows)) * (DEGREE_M / 1000) ** 2)

    def _binned(self, x: FloatArray, y: FloatArray, metres: FloatArray) -> FloatArray:
        column, row = np.clip(x, 0, self._columns + 1).astype(np.int32), np.clip(y, 0, self._rows + 1).astype(np.int32)
        return np.bincount(row * (self._columns + 2) + column, metres, len(self._metres)).astype(float)

    def result(self, year_factor: float) -> AisDensity:
        box, (wide, high) = self._box, self._cell
        km2 = self._km2(np.arange(self._rows, dtype=float) + 0.5)
        density = self._metres.reshape(self._rows + 2, -1)[1:-1, 1:-1] / 1000 * year_factor / km2[:, None]
        return AisDensity(
            south_west=[math.remainder(box.west, 360), box.south],
            cell_deg=[wide, high],
            cell_m=round(high * DEGREE_M, 1),
            km_per_km2_year=[_rounded(row) for row in density],
        )


def _rounded(values: FloatArray) -> list[float]:
    return [value and float(f"{value:.3g}") for value in values.tolist()]
