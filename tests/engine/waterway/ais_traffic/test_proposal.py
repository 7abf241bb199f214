"""Networks proposed from the tracks."""

import json

import numpy as np
import polars as pl
import pytest
import shapely

from benchmarks.simulated_ais import sail
from engine import examples
from engine.waterway.ais_traffic.proposal.fitting import Fitter
from engine.waterway.geometry.positions import rough_distance_m
from tests.ais import A, B, northbound, traffic, voyages
from tests.support import found, run, shared

JUNCTION, PORT = [5.0, 60.05], [5.1, 60.07]


def proposed(folder, *tracks, **fields):
    return traffic(folder, *tracks, **{"waypoints": {}, "legs": [], "propose_legs": {}, **fields})


def lane(route, count, first_mmsi, spread_m=60):
    """Ships in both directions."""
    offsets = np.random.default_rng(first_mmsi).normal(spread_m, spread_m, count).tolist()
    ways = enumerate((route, route[::-1]))
    return pl.concat(sail(way, voyages(count, first_mmsi + 500 * n, offset_m=offsets), 30) for n, way in ways)


def by_nearest(network, places, within_m):
    """The legs and ends of a network, with each waypoint called after the place that it lies at."""
    names = {
        name: next(place for place, there in places.items() if rough_distance_m(position, there) < within_m)
        for name, position in network["waypoints"].items()
    }
    legs = sorted(sorted((names[leg["from"]], names[leg["to"]])) for leg in network["legs"])
    return legs, {names[name]: end for name, end in network["ends"].items()}


def test_the_strait_goes_from_ais_and_a_chart_to_accidents_on_its_five_legs():
    steps = run(examples.example("study-waterway"))["steps"]
    result, accidents = steps["Traffic"]["result"], steps["Accidents"]["result"]
    truth = examples.example("ais_traffic-strait")
    legs, ends = by_nearest(result["network"], truth["waypoints"], 300)
    assert legs == sorted(sorted((leg["from"], leg["to"])) for leg in truth["legs"])
    assert len(result["network"]["waypoints"]) == 7
    assert ends == {"South": "edge", "North": "edge", "Port": "berth", "West quay": "berth", "East quay": "berth"}
    assert result["capture"]["captured_share"] >= 0.97
    assert result["track_candidates"]["along_lanes"]["verdict"] == "agrees"
    lanes = [leg[way] for leg in result["scenario"]["legs"] for way in ("forward", "reverse")]
    assert sum(each["extension_m"] == 0 for each in lanes) == 5
    assert accidents["totals_per_year"]["groundings"] > 0


@pytest.fixture(scope="module")
def fork():
    to_port = lane([A, JUNCTION, PORT], 6, 220_000_000)
    moored = to_port.filter(pl.col("MMSI") < 220_000_500).unique("MMSI", keep="last")
    moored = moored.with_columns(pl.col("BaseDateTime") + pl.duration(minutes=5))
    return pl.concat([lane([A, B], 8, 219_000_000), to_port, moored])


def test_a_branch_splits_the_leg_that_it_meets_and_the_network_can_be_posted_again(tmp_path, fork):
    result = proposed(tmp_path, fork)
    legs, ends = by_nearest(result["network"], {"A": A, "B": B, "J": JUNCTION, "P": PORT}, 250)
    assert legs == [["A", "J"], ["B", "J"], ["J", "P"]]
    assert ends == {"A": "edge", "B": "edge", "P": "berth"}
    assert proposed(tmp_path, fork.sample(fraction=1, shuffle=True, seed=2)) == result
    again = traffic(tmp_path, fork, **result["network"])
    assert (again["scenario"], again["capture"]) == (result["scenario"], result["capture"])


def test_the_users_legs_are_kept_and_joined(tmp_path, fork):
    own = {"id": "L1", "from": "W1", "to": "J", "width_m": 900}
    network = proposed(tmp_path, fork, waypoints={"W1": A, "J": JUNCTION}, legs=[own])["network"]
    assert network["legs"][0] == own
    assert (network["waypoints"]["W1"], network["waypoints"]["J"]) == (A, JUNCTION)
    assert [(leg["id"], leg["from"]) for leg in network["legs"]] == [("L1", "W1"), ("L2", "J"), ("L3", "J")]


def test_the_number_and_width_of_legs_can_be_set_and_the_rest_is_a_finding(tmp_path, fork):
    result = proposed(tmp_path, fork, propose_legs={"max_legs": 1, "width_m": 700})
    assert [leg["width_m"] for leg in result["network"]["legs"]] == [700]
    assert "low_capture" in found(result)


def test_no_leg_runs_over_an_island_that_ships_pass_on_both_sides(tmp_path):
    island = shapely.box(4.999, 60.04, 5.001, 60.06)
    tracks = northbound(12, offset_m=[-160.0, -130.0, -100.0, 100.0, 130.0, 160.0] * 2)
    areas = [{"id": "island", "depth_m": 0, "geometry": json.loads(shapely.to_geojson(island))}]
    for chart, crosses in (([], True), (areas, False)):
        result = proposed(tmp_path, tracks, areas=chart, propose_legs={"width_m": 600})
        ends = [
            [result["network"]["waypoints"][leg[end]] for end in ("from", "to")] for leg in result["network"]["legs"]
        ]
        assert island.intersects(shapely.multilinestrings(ends)) == crosses
        assert result["capture"]["captured_share"] > 0.9


def test_tracks_on_the_charts_land_are_serious(tmp_path):
    land = json.loads(shapely.to_geojson(shapely.box(4, 59, 6, 61)))
    result = proposed(tmp_path, northbound(8), areas=[{"id": "land", "depth_m": 0, "geometry": land}])
    assert result["network"] is None
    assert "tracks_on_land" in found(result, "serious")


def scattered():
    ends = np.random.default_rng(5).uniform([4.8, 59.9], [5.2, 60.1], (12, 2, 2))
    return pl.concat(sail(route, voyages(1, 219_000_000 + n)) for n, route in enumerate(ends))


@pytest.mark.parametrize(
    "tracks", [lambda: northbound(4), scattered, lambda: northbound(8, SOG=2.0)], ids=["few", "scattered", "slow"]
)
def test_too_few_tracks_give_a_finding_and_the_density_but_no_leg(tmp_path, tracks):
    result = proposed(tmp_path, tracks())
    assert (result["network"], result["scenario"], result["legs"]) == (None, None, [])
    assert "too_few_tracks" in found(result, "serious")
    assert np.sum(result["density"]["km_per_km2_year"]) > 0


def test_a_lane_across_the_date_line_is_one_leg(tmp_path):
    places = {"W": [179.95, -17.0], "E": [-179.95, -17.02]}
    result = proposed(tmp_path, lane(list(places.values()), 5, 219_000_000))
    assert by_nearest(result["network"], places, 250)[0] == [["E", "W"]]


@pytest.mark.parametrize(("name", "least"), [("new-york", 0.67), ("santa-barbara", 0.75)])
def test_real_traffic_is_captured_as_well_as_by_a_rough_trial(name, least):
    case = shared(f"field/tracks-{name}.json")
    scenario = json.loads(case.read_bytes())
    result = run(scenario | {"ais": [{"file": str(case.parent / scenario["ais"][0]["file"])}], "max_step_pairs": 0})
    assert result["capture"]["captured_share"] >= least
    assert result["capture"]["misfit"] <= 0.12


def test_the_tails_of_a_lane_count_as_aground_although_no_ship_was_seen_there():
    """Many offsets of ±100 m have a standard deviation of 100 m, and the shore is one and a half of them away."""
    fitter = Fitter.__new__(Fitter)
    fitter.land, offsets = shapely.box(0, 150, 1000, 900), np.tile([-100.0, 100.0], 500)
    shares = fitter._aground(0j, 1000 + 0j, offsets, np.ones((1, 1000), bool))
    assert shares.ravel() == pytest.approx([0, 0.0668], rel=0.02)


def test_a_channel_that_ships_fill_from_bank_to_bank_gets_a_leg(tmp_path):
    banks = shapely.box(4.98, 59.99, 5.02, 60.11) - shapely.box(4.9975, 59, 5.0025, 61)  # 140 m to each side
    areas = [{"id": "banks", "depth_m": 0, "geometry": json.loads(shapely.to_geojson(banks))}]
    result = proposed(tmp_path, northbound(20, offset_m=np.linspace(-110, 110, 20)), areas=areas)
    assert result["capture"]["captured_share"] > 0.9


@pytest.mark.parametrize("seed", [1, 3])
def test_a_fork_whose_two_directions_keep_apart_is_three_joined_legs(tmp_path, seed):
    places = {"S": A, "J": B, "L": [4.87, 60.18], "R": [5.15, 60.17]}
    offsets = np.random.default_rng(1).normal(400, 80, 20).tolist()
    ways = [way for arm in "LR" for way in ([A, B, places[arm]], [places[arm], B, A])]
    tracks = (sail(way, voyages(20, 219_000_000 + 500 * n, offset_m=offsets), 30) for n, way in enumerate(ways))
    legs, _ = by_nearest(proposed(tmp_path, pl.concat(tracks), seed=seed)["network"], places, 300)
    assert legs == [["J", "L"], ["J", "R"], ["J", "S"]]


def test_a_harbour_with_few_of_the_miles_and_many_of_the_candidates_gets_a_leg(tmp_path):
    """Boats use 1.5 km of a narrow entrance and then scatter, beside a one-way lane of 110 km."""
    quay, mouth, rng = [5.3, 60.5], [5.273, 60.5], np.random.default_rng(1)
    tracks = [sail([A, [5.0, 61.0]], voyages(80, offset_m=rng.normal(0, 500, 80).tolist()), 120)]
    for n, way in enumerate([[quay, mouth], [mouth, quay]]):
        boats = sail(way, voyages(15, 220_000_000 + 500 * n, SOG=5.0, offset_m=rng.normal(0, 15, 15).tolist()), 20)
        at_quay = boats.sort("BaseDateTime").unique("MMSI", keep=("first", "last")[n])
        tracks += [boats, at_quay.with_columns(pl.col("BaseDateTime") + pl.duration(minutes=10 * n - 5))]
    result = proposed(tmp_path, pl.concat(tracks), propose_legs={"max_legs": 12}, max_step_pairs=10**6)
    assert result["track_candidates"]["along_lanes"]["ratio"] == pytest.approx(1, abs=0.2)
    assert result["track_candidates_per_year"]["head_on"] > 0.5 * result["track_candidates_per_year"]["total"]


def test_lanes_that_cross_at_a_small_angle_have_crossing_collisions(tmp_path):
    ways = [way for ends in ([A, [5.07, 60.18]], [[5.07, 60.0], [5.0, 60.18]]) for way in (ends, ends[::-1])]
    offsets = np.random.default_rng(1).normal(0, 150, (4, 40)).tolist()
    tracks = (sail(way, voyages(40, 219_000_000 + 500 * n, offset_m=offsets[n]), 30) for n, way in enumerate(ways))
    result = proposed(tmp_path, pl.concat(tracks))
    assert "open_ends" not in found(result)
    assert run(result["scenario"])["per_year"]["crossing"] > 0


def slow_crossing():
    return pl.concat([northbound(8), sail([[4.95, 60.05], [5.05, 60.05]], voyages(8, 220_000_000, SOG=2.5))])


def hole():
    return northbound(8).filter(~pl.col("LAT").is_between(60.03, 60.07))


def winding():
    return pl.concat(
        [northbound(8), sail([[6 + n % 2 / 25, 60 + n / 50] for n in range(9)], voyages(8, 220_000_000), 500)]
    )


@pytest.mark.parametrize(
    ("tracks", "codes"),
    [
        (slow_crossing, {"slow_traffic"}),
        (hole, {"unheard_traffic"}),
        (winding, {"cut_corners"}),
        (lambda: northbound(8), set()),
    ],
)
def test_traffic_that_the_steps_do_not_show_is_a_caution(tmp_path, tracks, codes):
    assert found(proposed(tmp_path, tracks()), "caution") & {"slow_traffic", "unheard_traffic", "cut_corners"} == codes
