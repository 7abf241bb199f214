"""Each file is read by itself, and clipped to the chosen area. Neither may change what is counted."""

import io

import numpy as np
import polars as pl
import pytest

from benchmarks.simulated_ais import sail
from engine.errors import InputError
from engine.waterway.ais_traffic.tracks import spool
from engine.waterway.ais_traffic.tracks.coverage import Coverage
from engine.waterway.ais_traffic.tracks.spool import Reports, Spool, write_batches
from tests.ais import northbound, traffic, voyages
from tests.support import found

FAR_SOUTH, FAR_NORTH = [5.0, 59.0], [5.0, 61.0]


def area(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"area": {"type": "Polygon", "coordinates": [ring]}}


def test_tracks_and_static_data_that_span_files_come_out_as_from_one_file(tmp_path):
    reports = northbound(12).sort("BaseDateTime")
    statics = reports.select("MMSI", "VesselType", "Length", "Width").unique(maintain_order=True)
    positions = reports.drop("VesselType", "Length", "Width")
    split = traffic(tmp_path, *reversed(list(positions.iter_slices(7))), statics)
    assert split == traffic(tmp_path, statics, positions)
    assert (split["passages"], split["assumed_passages"]["length"]) == (12, 0)


def test_a_file_that_is_given_twice_has_one_vote(tmp_path):
    reports = northbound(1)
    small, large = (reports.select("MMSI", Length=length).head(rows) for length, rows in ((100, 3), (200, 2)))
    result = traffic(tmp_path, reports.drop("Length"), small, large, large)
    assert result["legs"][0]["forward"]["traffic"][0]["length_m"] == 100


@pytest.mark.parametrize("day", [0, 2, 3])
def test_a_day_with_swapped_axes_is_found_and_its_remedy_restores_the_traffic(tmp_path, day):
    """A ship passes every 15 minutes, which is 96 per day."""
    days = list(northbound(4 * 96).sort("BaseDateTime").iter_slices(northbound(96).height))
    assert "blank_spell" not in found(traffic(tmp_path, *days))
    days[day] = days[day].rename({"LON": "LAT", "LAT": "LON"})
    (message,) = [each["message"] for each in traffic(tmp_path, *days)["findings"] if each["code"] == "blank_spell"]
    assert "25% too low" in message
    mended = traffic(tmp_path, *days, covered_days=float(message.split()[-1].removesuffix(".")))
    assert "blank_spell" not in found(mended)
    assert mended["legs"][0]["forward"]["ships_per_year"] == pytest.approx(96 * 365.25, rel=0.02)


@pytest.mark.parametrize(
    ("per_day", "ships", "severity"), [(30, 300, "serious"), (12, 120, "caution"), (48, 3, "caution")]
)
def test_several_days_of_another_sea_do_not_hide_each_other(tmp_path, per_day, ships, severity):
    mmsi = [219_000_000 + number % ships for number in range(10 * per_day)]
    reports = northbound(10 * per_day, apart_s=86_400 // per_day, MMSI=mmsi)
    elsewhere = ((pl.col("BaseDateTime") - pl.col("BaseDateTime").min()).dt.total_days()).is_in([1, 3, 4, 7])
    result = traffic(tmp_path, reports.with_columns(pl.col("LON") + 20 * elsewhere))
    (finding,) = [each for each in result["findings"] if each["code"] == "blank_spell"]
    assert finding["severity"] == severity
    assert float(finding["message"].split()[-1].removesuffix(".")) == pytest.approx(6, rel=0.07)


def test_random_arrivals_in_quiet_water_seldom_make_a_blank_spell():
    month = Coverage(0, 30 * 86_400, 72_000, np.empty((0, 2), int), 0, 60)
    rng = np.random.default_rng(1)
    assert sum(len(month.blank_spells(rng.uniform(0, month.last, 60))) > 0 for _ in range(1_000)) <= 20


@pytest.mark.parametrize("lon", [5.0, 180.0])
def test_clipping_changes_no_count_and_keeps_what_was_heard_outside(tmp_path, lon):
    """The ships state their size and draught only far from the area. The feed goes on for a day after they pass."""
    ships = sail([[lon, 59.0], [lon, 61.0]], voyages(6))
    draught = pl.when(pl.col("LAT") < 59.1).then(5.0).when(pl.col("LAT") < 59.2).then(7.0)
    ships = ships.with_columns(Length=pl.when(pl.col("LAT") > 60.9).then(140), Draft=draught)
    elsewhere = sail([[-20.0, 40.0], [-20.0, 40.2]], voyages(40, first_mmsi=220_000_000, apart_s=3_000))
    files = [*ships.sort("BaseDateTime").iter_slices(500), elsewhere]
    fields = {"waypoints": {"A": [lon, 60.0], "B": [lon, 60.1]}}
    whole = traffic(tmp_path, *files, **fields)
    clipped = traffic(tmp_path, *files, **fields, select=area(lon - 0.1, 59.95, (lon + 180.1) % 360 - 180, 60.15))
    assert (clipped["legs"], clipped["coverage"]) == (whole["legs"], whole["coverage"])
    assert clipped["legs"][0]["forward"]["traffic"][0]["draught_m"] == 7
    assert clipped["data"]["positions"] < ships.height / 2
    assert clipped["data"]["positions"] + clipped["data"]["not_selected"] == whole["data"]["positions"]


def test_a_leg_outside_the_area_is_still_counted(tmp_path):
    ships = sail([FAR_SOUTH, FAR_NORTH], voyages(3))
    assert traffic(tmp_path, ships, select=area(4.9, 60.8, 5.1, 60.9))["passages"] == 3


def test_an_area_far_from_every_report_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"select\.area: none of the \d+ position reports is near"):
        traffic(tmp_path, northbound(2), legs=[], select=area(60, 5, 61, 6))


def test_the_spool_gives_back_every_value_and_never_splits_a_ship(monkeypatch):
    monkeypatch.setattr(spool, "_LEAST_BATCH", 1)
    monkeypatch.setattr(spool, "_GROUP_REPORTS", 20)
    rng = np.random.default_rng(1)
    degrees = rng.uniform(-90, 90, (3, 30_000))
    degrees[0], degrees[1] = np.rint(degrees[0] * 1e5) / 1e5, np.rint(degrees[1] * 6e5) / 6e5
    lon, speed = np.where(degrees > 89, np.nan, 2 * degrees).ravel(), rng.random(degrees.size, np.float32)
    keys = rng.integers(1, 5_000, degrees.size) << 32 | np.arange(degrees.size)
    reports, file = Reports(keys, lon, degrees.ravel(), speed, speed), io.BytesIO()
    index = write_batches(file, (reports.take(slice(at, at + 30_000)) for at in (0, 30_000, 60_000)), 2)
    assert file.tell() == 30_000 * (24 + 24 + 32)

    groups = [group() for group in Spool(file, [(0, index)]).groups()]
    assert sum(len(set(group.key >> 32)) for group in groups) == len(set(keys >> 32))
    found = Reports(*map(np.concatenate, zip(*groups, strict=True)))
    np.testing.assert_array_equal(found.take(np.argsort(found.key & 0xFFFFFFFF)), reports)
