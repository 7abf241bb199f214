"""Merged feeds, gaps, thin spells and units: the count is that of the ships that really passed."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyais import encode_dict

from benchmarks.simulated_ais import START, sail
from tests.ais import NEW_YORK, A, B, dropped, northbound, traffic, voyages, warns
from tests.support import found, run, shared

TIME = pl.col("BaseDateTime")


def counts(result):
    return [(leg["forward"]["passages"], leg["reverse"]["passages"]) for leg in result["legs"]]


def delayed(reports, seconds):
    return reports.with_columns(TIME + pl.duration(seconds=seconds))


def rounded(reports, cells_per_degree):
    return reports.with_columns((pl.col("LON", "LAT") * cells_per_degree).round().truediv(cells_per_degree).round(6))


def two_way(seed, every_s):
    """Five ships go north, three go south, and a ferry goes north, turns beyond the middle and comes back."""
    rng = np.random.default_rng(seed)

    def ships(count, first):
        speeds, offsets = rng.uniform(6, 20, count).round(1), rng.uniform(-900, 900, count)
        return voyages(count, first, SOG=speeds, offset_m=offsets)

    ferry = [[5.003, 60.01], [5.002, 60.08], [4.995, 60.08], [4.996, 60.01]]
    routes = [([A, B], ships(5, 219_000_000)), ([B, A], ships(3, 220_000_000)), (ferry, voyages(1, 221_000_000))]
    return pl.concat(sail(route, sailing, every_s) for route, sailing in routes)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 1_000),
    every_s=st.sampled_from([3, 10, 30, 60, 180]),
    delays=st.lists(st.integers(1, 600), max_size=2),
    coarse=st.sampled_from([None, 100, 600, 1_000]),
    coarse_delay=st.integers(0, 30),
    has_speed=st.booleans(),
)
def test_delayed_and_coarse_copies_change_no_count(
    tmp_path_factory, seed, every_s, delays, coarse, coarse_delay, has_speed
):
    feed = two_way(seed, every_s).drop([] if has_speed else ["SOG"])
    copies = [delayed(feed, seconds) for seconds in delays]
    copies += [delayed(rounded(feed, coarse), coarse_delay)] if coarse else []
    result = traffic(tmp_path_factory.mktemp("feed"), pl.concat([feed, *copies]))
    assert counts(result) == [(6, 4)]
    assert not found(result, "serious")


@pytest.mark.parametrize(("every_s", "late_s"), [(5, 15), (10, 100), (30, 45), (30, 300), (120, 200)])
def test_a_late_source_that_hears_other_messages_changes_no_count(tmp_path, every_s, late_s):
    feed = two_way(1, every_s)
    second = pl.Series(np.random.default_rng(2).random(feed.height) < 0.5)
    result = traffic(tmp_path, feed.filter(~second), delayed(feed.filter(second), late_s))
    assert counts(result) == [(6, 4)]
    assert "merged_feeds" in found(result)


@pytest.mark.parametrize("late_s", [-120, 120])
def test_one_receiver_may_take_over_from_another_at_the_section(tmp_path, late_s):
    feed = sail([A, B], voyages(3), 10)
    beyond = pl.col("LAT") > (60.052 if late_s < 0 else 60.0499)
    assert counts(traffic(tmp_path, feed.filter(~beyond), delayed(feed.filter(beyond), late_s))) == [(3, 0)]
    assert counts(traffic(tmp_path, delayed(feed.filter(~beyond), late_s), feed.filter(beyond))) == [(3, 0)]


def test_a_type_27_position_among_precise_ones_is_left_out(tmp_path):
    def line(second, kind, lat):
        sentence = encode_dict({"type": kind, "mmsi": 219_000_100, "lon": 5.0012, "lat": lat, "speed": 12})[0]
        return f"{int(START.timestamp()) + second} {sentence}"

    lines = [line(10 * n, 1, 60.0497 + 0.00055 * n) for n in range(5)] + [line(24, 27, 60.05)]
    result = traffic(tmp_path, "\n".join(lines), waypoints={"A": [5, 60.0006], "B": [5, 60.1006]})
    assert (counts(result), dropped(result)) == ([(1, 0)], {"coarse": 1})


@pytest.mark.parametrize("late_s", [0, 15, 100])
def test_a_ferry_that_repeats_its_positions_exactly_counts_every_time(tmp_path, late_s):
    lats = 60.05 + 0.0021 * np.tile([-3, -2, -1, 0.5, 1, 2, 2, 1, 0.5, -1, -2, -3], 6)
    times = [START + timedelta(seconds=60 * n) for n in range(len(lats))]
    feed = pl.DataFrame({"MMSI": 219_000_000, "BaseDateTime": times, "LAT": lats.round(5), "LON": 5.00123})
    assert counts(traffic(tmp_path, feed, delayed(feed, late_s))) == [(6, 6)]


def test_a_moored_ship_whose_fixes_scatter_over_the_section_makes_no_passage(tmp_path):
    rows = [f"219000009,2025-03-03 00:{10 + n}:00,{60.05 + 0.0001 * (-1) ** n},5.0,0.1" for n in range(6)]
    result = traffic(tmp_path, "\n".join(["mmsi,time,lat,lon,sog", *rows]))
    assert (result["passages"], result["legs"][0]["uncounted"]["no_transit"]) == (0, 5)


def test_a_feed_that_is_given_again_in_another_time_zone_is_a_serious_finding(tmp_path):
    feed = northbound(12, offset_m=np.linspace(0, 300, 12))
    assert "replayed_passages" in found(traffic(tmp_path, feed, delayed(feed, 7_200)), "serious")


def test_copies_of_the_new_york_week_change_no_count(tmp_path):
    feed = pl.read_csv(
        shared("data/ais/new_york_week.csv.gz"), try_parse_dates=True, columns=["MMSI", "BaseDateTime", "LAT", "LON"]
    )
    merged = traffic(tmp_path, feed, delayed(feed, 120), delayed(rounded(feed, 600), 4), **NEW_YORK, min_speed_kn=2)
    assert counts(merged) == counts(traffic(tmp_path, feed, **NEW_YORK, min_speed_kn=2))


def test_passages_in_gaps_are_reported_and_the_finding_reaches_the_accident_model(tmp_path):
    hidden = (pl.col("MMSI") % 2 == 0) & pl.col("LAT").is_between(60.03, 60.07)
    reports = northbound(24).filter(~hidden)
    result = traffic(tmp_path, reports)
    assert (counts(result), result["legs"][0]["uncounted"]["in_gap"]) == ([(12, 0)], 12)
    assert warns(result, "12 of 24 cases (50%)")
    frequencies = run(result["scenario"])
    assert "passages_in_gaps" in found(frequencies, "serious")
    assert "ungraded" not in found(result)
    assert counts(traffic(tmp_path, reports, max_gap_s=1_000)) == [(24, 0)]


def test_a_ship_that_begins_a_new_voyage_did_not_pass_in_the_gap(tmp_path):
    result = traffic(tmp_path, northbound(3, MMSI=219_000_000, apart_s=7_200))
    assert (counts(result), result["legs"][0]["uncounted"]["in_gap"]) == ([(3, 0)], 0)


@pytest.mark.parametrize("thinned", [True, False])
def test_a_thin_spell_is_found_with_the_share_of_traffic_that_it_costs(tmp_path, thinned):
    reports = sail([A, B], voyages(20 * 40, apart_s=2_160), 300)
    lost = TIME.dt.day().is_between(8, 17) & (pl.col("MMSI") % 5 > 0) & thinned
    result = traffic(tmp_path, reports.filter(~lost))
    spells = [(spell["start"], spell["end"], spell["lost_days"]) for spell in result["coverage"]["thin_spells"]]
    assert spells == [("2025-03-08", "2025-03-17", pytest.approx(8, abs=0.1))] * thinned
    assert ("thin_spell" in found(result, "serious")) == warns(result, "40% too low") == thinned


@pytest.mark.parametrize("silent", [True, False])
def test_thin_spells_are_those_of_the_chosen_area_however_often_a_file_is_given(tmp_path, silent):
    here = sail([A, B], voyages(10 * 40, apart_s=2_160), 300)
    elsewhere = here.with_columns(pl.col("MMSI") + 1_000, pl.col("LON") + 3)
    heard = here.filter(~(TIME.dt.day().is_between(6, 9) & silent))
    repeated = [elsewhere.filter(TIME.dt.day() < 7)] * 5
    area = {"type": "Polygon", "coordinates": [[[4.9, 60], [5.1, 60], [5.1, 60.1], [4.9, 60.1], [4.9, 60]]]}
    spells = traffic(tmp_path, heard, elsewhere, *repeated, select={"area": area})["coverage"]["thin_spells"]
    assert [(spell["start"], spell["lost_days"]) for spell in spells] == [("2025-03-06", 4)] * silent


def test_the_thin_spell_at_kitimat_is_found():
    result = run({"kind": "ais_traffic", "ais": [{"file": str(shared("data/ais/kitimat_2018_jul_oct.csv.gz"))}]})
    longest = max(result["coverage"]["thin_spells"], key=lambda spell: spell["lost_days"])
    assert (longest["start"], longest["end"]) == ("2018-08-04", "2018-09-12")
    assert not found(result, "serious")


@pytest.mark.parametrize(("unit", "factor"), [("tenths of a knot", 10), ("km/h", 1.852), ("m/s", 0.5144)])
def test_the_positions_give_the_speed_if_the_unit_is_wrong(tmp_path, unit, factor):
    reports = northbound(3, SOG=[5.0, 12.0, 20.0], Length=[30, 60, 110]).with_columns(pl.col("SOG") * factor)
    result = traffic(tmp_path, reports)
    speeds = [ships["speed_kn"] for ships in result["legs"][0]["forward"]["traffic"]]
    assert speeds == pytest.approx([5, 12, 20], rel=0.01)
    assert warns(result, f"It seems to be in {unit}")


def test_a_thinned_and_rounded_feed_in_another_time_zone_is_a_serious_finding(tmp_path):
    feed = northbound(12, offset_m=np.linspace(0, 300, 12))
    copy = delayed(rounded(feed.gather_every(2), 20_000), 7_200)
    assert "replayed_passages" in found(traffic(tmp_path, feed, copy), "serious")


def test_positions_in_two_decimals_cannot_show_a_lane(tmp_path):
    feed = northbound(12, offset_m=np.linspace(0, 200, 12))
    assert "rounded_positions" in found(traffic(tmp_path, rounded(feed, 100)), "caution")
    assert "rounded_positions" not in found(traffic(tmp_path, rounded(feed, 1_000)))


def test_silences_in_very_quiet_water_may_be_no_outages(tmp_path):
    """Six ships in ten days. With the silences left out, they would stand for thousands per year."""
    result = traffic(tmp_path, northbound(6, apart_s=2 * 86_400))
    assert "covered_time" in found(result, "serious")
    assert warns(result, "set covered_days to 10.0")
    assert not found(
        traffic(tmp_path, northbound(12), delayed(northbound(12, first_mmsi=220_000_000), 30 * 86_400)), "serious"
    )
