"""Ships that sail known tracks, as AIS reports in NOAA's column names. Tests, benchmarks and an example use them."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np
import polars as pl
from pyproj import Proj

START = datetime(2025, 3, 3, tzinfo=UTC)
_KNOT_M_S = 1852 / 3600


def sail(route: Sequence[Sequence[float]], voyages: pl.DataFrame, every_s: int = 60) -> pl.DataFrame:
    """The reports of voyages along [lon, lat] waypoints, each at a steady speed and offset to starboard.

    `voyages` has the columns MMSI, SOG, start_s and offset_m. Any others are copied to each report.
    """
    lon, lat = np.array(route, dtype=float).T
    plane = Proj(proj="aeqd", lon_0=lon[0], lat_0=lat[0], ellps="WGS84")
    x, y = plane(lon, lat)
    corners = x + 1j * y
    legs = np.diff(corners)
    starboard = -1j * legs / np.abs(legs)
    before, after = np.append(starboard[:1], starboard), np.append(starboard, starboard[-1:])
    mitres = (before + after) / (1 + (before * after.conj()).real)
    sailed = np.append(0, np.cumsum(np.abs(legs)))

    step_m = voyages["SOG"].to_numpy() * _KNOT_M_S * every_s
    counts = (sailed[-1] // step_m).astype(int) + 1
    voyage = np.repeat(np.arange(voyages.height), counts)
    number = np.arange(len(voyage)) - (np.cumsum(counts) - counts)[voyage]
    along, reports = number * step_m[voyage], voyages[voyage]
    points = np.interp(along, sailed, corners) + reports["offset_m"].to_numpy() * np.interp(along, sailed, mitres)
    lon, lat = plane(points.real, points.imag, inverse=True)
    seconds = int(START.timestamp()) + reports["start_s"].cast(pl.Int64) + number * every_s
    located = reports.with_columns(BaseDateTime=pl.from_epoch(seconds), LAT=lat.round(5), LON=lon.round(5))
    first = ["MMSI", "BaseDateTime", "LAT", "LON"]
    return located.select(*first, pl.exclude(*first, "start_s", "offset_m"))


def as_csv(reports: pl.DataFrame, *, header: bool = True) -> bytes:
    return reports.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S", include_header=header).encode()
