"""The sampled steps and passes in one plane. A point of the plane is a complex number: metres east + i · north."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from engine.arrays import FloatArray, IntArray
from engine.prefetch import map_ahead
from engine.waterway.ais_traffic.density import Box, box_around
from engine.waterway.ais_traffic.passes.sampling import Sampler
from engine.waterway.ais_traffic.ships.register import with_assumed_sizes
from engine.waterway.ais_traffic.tracks.moves import wrapped
from engine.waterway.geometry.positions import rough_distance_m
from engine.waterway.geometry.projection import LocalProjection

Points = NDArray[np.complex128]

_EARTH_DIAMETER_M = 12_742_000.0
_TRIED_CENTRES = 200
_POSITIONS = 10_000


class Plane(LocalProjection):
    """A local projection that gives and takes complex numbers."""

    def points(self, lon_lat: ArrayLike) -> Points:
        pairs = self.to_plane(lon_lat)
        return np.asarray(pairs[..., 0] + 1j * pairs[..., 1])

    def positions(self, points: ArrayLike) -> FloatArray:
        return self.to_lon_lat(pairs_of(points))

    @staticmethod
    def scale(points: ArrayLike) -> FloatArray:
        """Metres in the plane for one metre at sea: 1 + (r/2R)² in a stereographic projection."""
        return np.asarray(1 + (np.abs(points) / _EARTH_DIAMETER_M) ** 2)


@dataclass(frozen=True)
class Steps:
    """`table` has the sampler's columns, and the `mmsi`, `type`, `length_m` and `beam_m` of each step's ship."""

    table: pl.DataFrame
    start: Points
    end: Points
    share: float  # of all the distance sailed: 1 if no step was left out

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.table[column].to_numpy()

    def positions(self, step: IntArray, along: FloatArray) -> FloatArray:
        """The [lon, lat] at a share of each of these steps."""
        east, north = wrapped(self["next_lon"] - self["lon"]), self["next_lat"] - self["lat"]
        return np.column_stack([self["lon"][step] + along * east[step], self["lat"][step] + along * north[step]])

    @cached_property
    def bounds(self) -> IntArray:
        """The step at which each pass begins, and last the number of steps."""
        return np.append(0, np.cumsum(self.table["draw"].rle().struct.field("len").to_numpy(), dtype=np.int64))

    @cached_property
    def pass_of(self) -> IntArray:
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))


@dataclass(frozen=True)
class Traffic:
    """The traffic under way."""

    plane: Plane
    metres: float  # sailed in all steps, sampled or not
    steps: Steps  # drawn one by one
    passes: Steps  # drawn as whole passes
    slow_m: float  # sailed in no step, at 1.5 to 3 kn
    unheard_m: float  # sailed in no step, between reports that are too far apart in time
    gaps: Points  # a row with both ends of each such gap, or of a sample

    @cached_property
    def positions(self) -> FloatArray:
        """Some [lon, lat] positions, each of which stands for the same distance sailed."""
        sailed = np.cumsum(self.steps["metres"])
        table = self.steps.table[sailed.searchsorted(np.linspace(0, sailed[-1], _POSITIONS))]
        return np.concatenate([table.select(f"{end}lon", f"{end}lat").to_numpy() for end in ("", "next_")])

    @cached_property
    def box(self) -> Box:
        """Round nearly all of the distance."""
        return box_around(self.positions, margin=0.05, outliers=0.002)


def traffic_of(sampler: Sampler, ships: pl.DataFrame, threads: int) -> Traffic | None:
    """None if no ship made a step."""
    if not sampler.metres:
        return None
    tables = [each.rows().with_columns(mmsi=pl.col("key") // 2**32) for each in (sampler.steps, sampler.passes)]
    sailing = ships.filter(pl.col("mmsi").is_in(pl.concat([table["mmsi"] for table in tables]).unique().implode()))
    hulls = with_assumed_sizes(sailing).select("mmsi", "type", "length_m", "beam_m")
    plane = Plane(_middle(tables[0]))

    def in_plane(table: pl.DataFrame) -> Steps:
        return Steps(
            table.join(hulls, on="mmsi", how="left", maintain_order="left"),
            plane.points(table.select("lon", "lat").to_numpy()),
            plane.points(table.select("next_lon", "next_lat").to_numpy()),
            float(table["metres"].to_numpy().round().sum()) / sampler.metres,
        )

    steps, passes = map_ahead(in_plane, tables, threads)
    gaps = plane.points(sampler.gaps.rows().select("lon", "lat", "next_lon", "next_lat").to_numpy().reshape(-1, 2, 2))
    return Traffic(plane, sampler.metres, steps, passes, sampler.slow_m, sampler.unheard_m, gaps)


def _middle(steps: pl.DataFrame) -> list[float]:
    """A position among the traffic, which a few ships on the other side of the world do not move."""
    positions = steps.bottom_k(_TRIED_CENTRES, by="draw").sort("draw").select("lon", "lat").to_numpy()
    return list(positions[np.argmin([rough_distance_m(positions, each).sum() for each in positions])])


def pairs_of(points: ArrayLike) -> FloatArray:
    """[x, y] on a new last axis."""
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def numbered_parts(counts: IntArray) -> tuple[IntArray, IntArray]:
    """For things cut into `counts` parts: the thing that each part belongs to, and its number within it."""
    whole = np.repeat(np.arange(len(counts)), counts)
    return whole, np.arange(len(whole)) - (np.cumsum(counts) - counts)[whole]


def spread(start: Points, end: Points, spacing_m: float) -> tuple[Points, IntArray, FloatArray]:
    """Points along lines, the line of each point, and the share of that line for which it stands."""
    line, along, share = cut(np.abs(end - start), spacing_m)
    return start[line] + (end - start)[line] * along, line, share


def cut(lengths_m: FloatArray, spacing_m: float) -> tuple[IntArray, FloatArray, FloatArray]:
    """Equal parts of lines: the line of each part, and its middle and its length as shares of that line."""
    counts = np.ceil(lengths_m / spacing_m).clip(1, 256).astype(np.int64)
    line, number = numbered_parts(counts)
    return line, (number + 0.5) / counts[line], 1 / counts[line]
