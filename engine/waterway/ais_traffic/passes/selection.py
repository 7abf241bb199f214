"""The part of the data that the user chooses: an area, a period and ship types."""

import threading
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import AfterValidator, Field, model_validator

from engine.arrays import BoolArray, FloatArray
from engine.errors import InputError
from engine.model import Model
from engine.waterway.ais_traffic.tracks.steps import wrapped
from engine.waterway.geometry.positions import Polygonal, centre_of
from engine.waterway.model.ships import ShipType


def _seconds(text: str, whole_day: bool = False) -> float:
    """Since 1970. With `whole_day`, a date with no time means the end of that day."""
    try:
        moment = datetime.combine(date.fromisoformat(text), time()) + timedelta(days=whole_day)
    except (ValueError, OverflowError):
        moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _check_time(text: str) -> str:
    try:
        _seconds(text)
    except ValueError:
        raise ValueError("give a date such as 2025-03-31, or a time such as 2025-03-31T18:00:00Z") from None
    return text


_Time = Annotated[str, Field(max_length=40), AfterValidator(_check_time)]


class AisSelection(Model):
    """The part of the data to use. What is left out selects everything."""

    area: Polygonal | None = None
    """A GeoJSON Polygon or MultiPolygon. Proposed legs, capture and track candidates use only the steps inside it.
    Reports far from it and from all legs are left out as the files are read."""
    start: _Time | None = None
    """The first date or time to use, in ISO 8601. It is in UTC unless it has an offset."""
    end: _Time | None = None
    """The last date to use, or the time at which to stop."""
    ship_types: Annotated[list[ShipType], Field(min_length=1)] | None = None
    """The types of ship to use. The covered time is still measured from all ships."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        start, end = self.period_s()
        if end <= start:
            raise InputError("must be later than start", "end")
        return self

    def period_s(self) -> tuple[float, float]:
        return _seconds(self.start) if self.start else -np.inf, _seconds(self.end, True) if self.end else np.inf


class Region:
    """Polygons in longitude and latitude. They may span the date line."""

    def __init__(self, geometry: Polygonal) -> None:
        polygons = [[np.array([vertex[:2] for vertex in ring]) for ring in rings] for rings in geometry.polygons()]
        self.corners = np.concatenate([rings[0] for rings in polygons])
        self._lon = centre_of(self.corners)[0]
        shapes = np.array([shapely.Polygon(rings[0], rings[1:]) for rings in polygons])
        turned = shapely.transform(shapes, lambda lon, lat: (wrapped(lon - self._lon), lat), interleaved=False)
        self._shape = shapely.union_all(shapely.make_valid(turned, method="structure"))
        shapely.prepare(self._shape)
        self._lock = threading.Lock()  # a prepared shape builds its index as it is used

    def holds(self, lon: FloatArray, lat: FloatArray) -> BoolArray:
        east = wrapped(lon - self._lon)
        with self._lock:
            return np.asarray(shapely.intersects_xy(self._shape, east, lat))
