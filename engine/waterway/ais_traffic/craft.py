"""How many fishing and pleasure craft are under way in an area, on average."""

from collections.abc import Sequence

import numpy as np
import polars as pl
import shapely

from engine.arrays import FloatArray
from engine.errors import InputError, errors_under
from engine.waterway.ais_traffic.result import AisCraft
from engine.waterway.ais_traffic.scenario import AisCraftArea
from engine.waterway.ais_traffic.ships.register import with_assumed_sizes
from engine.waterway.ais_traffic.tracks.steps import DEGREE_M, Tracks
from engine.waterway.geometry.polygons import to_plane
from engine.waterway.geometry.positions import rough_distance_m
from engine.waterway.geometry.projection import LocalProjection
from engine.waterway.model.ships import KNOT_M_S

CRAFT_TYPES = ("fishing", "pleasure")
_LEAST_AREA_M2 = 100.0
_WIDEST_RADIUS_M = 500_000.0


class CraftArea:
    """One area in its own plane, and the time that each craft has spent in it."""

    def __init__(self, area: AisCraftArea) -> None:
        self._id = area.id
        vertices = [vertex[:2] for rings in area.geometry.polygons() for vertex in rings[0]]
        self._projection = LocalProjection.around(vertices)
        self._radius_m = float(rough_distance_m(vertices, self._projection.centre).max())
        if self._radius_m > _WIDEST_RADIUS_M:
            raise InputError(f"reaches over {_WIDEST_RADIUS_M / 1000:g} km from its middle: split it", "geometry")
        self._shape = shapely.union_all(to_plane([area.geometry], self._projection).shapes)
        if self._shape.area < _LEAST_AREA_M2:
            raise InputError(f"encloses less than {_LEAST_AREA_M2:g} m²", "geometry")
        shapely.prepare(self._shape)
        self._visits: list[pl.DataFrame] = []

    def add(self, steps: pl.DataFrame) -> None:
        """`steps` come from `craft_steps`."""
        reach_m = 1.02 * (self._radius_m + pl.col("metres"))
        steps = steps.filter((pl.col("lat") - self._projection.centre[1]).abs() * DEGREE_M <= reach_m)
        away_m = rough_distance_m(steps.select("lon", "lat").to_numpy(), self._projection.centre)
        steps = steps.filter(reach_m >= pl.Series(away_m))
        ends = self._projection.to_plane(
            steps.select("lon", "lat", "next_lon", "next_lat").to_numpy().reshape(-1, 2, 2)
        )
        share, moving = self._share_inside(ends), steps["under_way"].to_numpy()
        seconds, metres = share * steps["seconds"].to_numpy(), share * steps["metres"].to_numpy()
        mmsi, ship = np.unique(steps["mmsi"].to_numpy(), return_inverse=True)
        sums = {"under_way_s": seconds * moving, "stopped_s": seconds * ~moving, "metres": metres * moving}
        totals = {name: np.bincount(ship, values).astype(float) for name, values in sums.items()}
        self._visits.append(pl.DataFrame({"mmsi": mmsi, **totals}))

    def _share_inside(self, ends: FloatArray) -> FloatArray:
        share = shapely.contains_xy(self._shape, ends[:, 0]).astype(float)
        moved = np.flatnonzero((ends[:, 0] != ends[:, 1]).any(axis=1))
        lines = shapely.linestrings(ends[moved])
        cut = shapely.intersects(self._shape, lines) & ~shapely.contains_properly(self._shape, lines)
        share[moved[cut]] = shapely.length(shapely.intersection(lines[cut], self._shape)) / shapely.length(lines[cut])
        return np.asarray(share)

    def results(self, craft: pl.DataFrame, covered_s: float) -> list[AisCraft]:
        """Density = time under way in the area / (covered time · area)."""
        visits = pl.concat(self._visits).join(craft, on="mmsi").sort("mmsi")
        km2, found = self._shape.area / 1e6, []
        for kind in CRAFT_TYPES:
            ships = visits.filter(type=kind)
            seconds = ships["under_way_s"].to_numpy()
            means: dict[str, float | None] = dict.fromkeys(["speed_kn", "length_m", "beam_m"])
            if total := float(seconds.sum()):
                means["speed_kn"] = round(min(float(ships["metres"].to_numpy().sum()) / total / KNOT_M_S, 100), 3)
                for size in ("length_m", "beam_m"):
                    means[size] = round(float(np.average(ships[size].to_numpy(), weights=seconds)), 3)
            found.append(
                AisCraft(
                    area=self._id,
                    area_km2=km2,
                    type=kind,
                    ships=int(np.count_nonzero(seconds)),
                    hours_under_way=total / 3600,
                    hours_stopped=float(ships["stopped_s"].to_numpy().sum()) / 3600,
                    ships_per_km2=total / covered_s / km2 if covered_s else 0.0,
                    **means,
                )
            )
        return found


def craft_areas(areas: Sequence[AisCraftArea]) -> list[CraftArea]:
    found = []
    for index, area in enumerate(areas):
        with errors_under(f"craft_areas.{index}"):
            found.append(CraftArea(area))
    return found


def craft_among(ships: pl.DataFrame) -> pl.DataFrame:
    return with_assumed_sizes(ships.filter(pl.col("type").is_in(CRAFT_TYPES)))


def craft_steps(tracks: Tracks, craft: pl.DataFrame) -> pl.DataFrame:
    """The joined steps of these craft."""
    reports = tracks.reports
    at = np.flatnonzero(tracks.joined & np.isin(reports.key[:-1] >> 32, craft["mmsi"].to_numpy()))
    return pl.DataFrame(
        {
            "mmsi": reports.key[at] >> 32,
            "lon": reports.lon[at],
            "lat": reports.lat[at],
            "next_lon": reports.lon[at + 1],
            "next_lat": reports.lat[at + 1],
            "seconds": tracks.seconds[at],
            "metres": tracks.metres[at],
            "under_way": tracks.under_way[at],
        }
    )
