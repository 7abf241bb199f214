"""What a scenario may say about its AIS files."""

from typing import Literal

from pydantic import Field

from engine.model import Model, Name


class AisColumns(Model):
    """The headings of a table's columns. In a file that lacks one, the field's usual names are tried."""

    mmsi: Name | None = None
    """The ship's MMSI."""
    time: Name | None = None
    """The date and time of the report: ISO 8601, day, month and year in figures, or Unix time. UTC unless it says."""
    date: Name | None = None
    """The date, if `time` holds only the time of day."""
    lon: Name | None = None
    """The WGS84 longitude in decimal degrees."""
    lat: Name | None = None
    """The WGS84 latitude in decimal degrees."""
    speed_kn: Name | None = None
    """The speed over ground."""
    type: Name | None = None
    """The ship type: an AIS code, an AIS word such as `Tanker`, or one of Leadline's types."""
    length_m: Name | None = None
    """The length overall."""
    beam_m: Name | None = None
    """The beam."""
    draught_m: Name | None = None
    """The draught."""


class AisOptions(Model):
    """What a reader may need to be told about a table."""

    columns: AisColumns = Field(default_factory=AisColumns)
    """The headings in tables of a layout that Leadline does not know."""
    date_order: Literal["day_first", "month_first"] | None = None
    """How to read a date such as 01/06/2018 in a file whose dates do not show it. Danish files need no telling."""
    sheet: Name | None = None
    """The sheet to read in workbooks, if several have an MMSI column."""
