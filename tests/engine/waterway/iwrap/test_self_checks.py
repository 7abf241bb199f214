"""Each fault of a model has its finding, with the share at stake, and a sound model has none."""

from itertools import pairwise

import pytest

from tests.support import found, run
from tests.waterways import SEA, box, lane, leg, normal, one_leg, ships, towards, uniform, warned


def two_way(start, end, **fields):
    return leg(start, end, lane(), lane(), **fields)


def beside_a_bank(west, **fields):
    both = lane(lateral=[normal(50, 100)])
    return run(one_leg(both, both, areas=[SEA.area("Bank", box(west, 4000, 2000, 6000), depth_m=0)], **fields))


def test_a_lane_on_land_is_serious_even_with_pilots():
    """Φ(−0.25) and Φ(−1.25) of the two lanes are 25% of the ships."""
    for result in (beside_a_bank(75), beside_a_bank(75, reductions=[{"divisor": 100}])):
        assert "lane_aground" in found(result, "serious")
        assert warned(result, "25% of its ships", "Bank")
    assert not found(beside_a_bank(1000), "serious") | found(beside_a_bank(1000), "caution")


def test_with_no_chart_groundings_are_not_assessed():
    result = run(one_leg(lane(), lane()))
    assert result["not_assessed"] == ["groundings", "allisions"]
    assert found(result, "caution") == {"no_chart"}


@pytest.mark.parametrize(("gap", "serious"), [(0.1, True), (5, True), (150, True), (2000, False)])
def test_legs_whose_ends_nearly_meet_lose_their_bend(gap, serious):
    places = {"A": (0, -9000), "B": (0, 0), "b": (0, gap), "C": (6000, 6000)}
    result = run(SEA.model(places, [two_way("A", "B"), two_way("b", "C")]))
    joined = run(SEA.model(places, [two_way("A", "B"), two_way("B", "C")]))
    assert ("legs_nearly_meet" in found(result, "serious")) == serious
    assert warned(result, f"they give {joined['totals_per_year']['collisions']:.2g}") == serious
    assert not found(joined, "serious")


@pytest.mark.parametrize(
    ("gap", "fields", "serious"), [(0, {}, False), (5, {}, True), (150, {"extension_m": 0}, False)]
)
def test_a_stem_that_stops_short_is_serious_unless_it_is_a_berth(gap, fields, serious):
    places = {"W": (-9000, 0), "E": (9000, 0), "S": (0, -9000), "J": (0, -gap)}
    assert bool(found(run(SEA.model(places, [two_way("W", "E"), two_way("S", "J", **fields)])), "serious")) == serious


def test_the_lanes_of_a_separation_scheme_are_no_near_miss():
    places = {"A": (0, 0), "B": (0, 9000), "C": (-200, 9000), "D": (-200, 0)}
    assert "legs_nearly_meet" not in found(run(SEA.model(places, [leg("A", "B", lane()), leg("C", "D", lane())])))


def test_ships_that_start_inside_a_structure_are_serious():
    legs = [leg("A", "B", lane()), leg("B", "C", lane(lateral=[normal(0, 1000)]))]
    farm = SEA.area("Farm", box(1500, -3000, 4000, 50), structure=True)
    result = run(SEA.model({"A": (0, -10_000), "B": (0, 0), "C": (0, 20_000)}, legs, areas=[farm]))
    assert found(result, "serious") == {"starts_inside_hazard"}
    assert warned(result, "6.7% of its ships")  # Φ(−1.5)


def test_assumed_routes_at_a_junction_are_a_caution():
    places = {"W": (-9000, 0), "E": (9000, 0), "S": (0, -9000), "N": (0, 9000), "X": (0, 0)}
    model = SEA.model(places, [two_way(name, "X") for name in "WESN"])
    assert "routes_assumed" in found(assumed := run(model), "caution")
    assert warned(assumed, "67% of the ships are assumed to turn")
    routes = [{"waypoint": "X", "from": a + "X", "to": b + "X", "share": 1} for a, b in ("WE", "EW", "SN", "NS")]
    assert "routes_assumed" not in found(run(model | {"routes": routes}))


@pytest.mark.parametrize(
    "sizes",
    [
        {"length_m": 15, "beam_m": 100},
        {"length_m": 984, "beam_m": 138, "draught_m": 43},
        {"draught_m": 60},
        {"type": "bulk_carrier", "speed_kn": 26},
    ],
)
def test_swapped_columns_and_wrong_units_are_serious(sizes):
    assert found(run(one_leg(lane(ships(**sizes)))), "serious") == {"impossible_ship"}


def test_a_lane_in_nautical_miles_is_serious():
    assert found(run(one_leg(lane(lateral=[uniform(-0.2, 0.4)]))), "serious") == {"lane_too_narrow"}


def test_a_variant_repeats_no_finding_of_the_base():
    result = beside_a_bank(75, variants=[{"name": "more", "traffic": [{"factor": 2}], "lanes": [{"shift_m": 5}]}])
    assert not warned(result, "In the variant")
    assert "ungraded" not in found(result)


@pytest.mark.parametrize("opposite", [True, False])
def test_two_legs_in_the_same_water_lose_the_collisions_of_one_leg_with_both_lanes(opposite):
    """The second leg lies 300 m to the east, and its lane lies where it would on the first."""
    slow, fast = ships(speed_sd_kn=1), ships(speed_kn=16, speed_sd_kn=2)
    places = {"A": (0, 0), "B": (0, 10_000), "C": (300, 0), "D": (300, 10_000)}
    other = (
        leg("D", "C", lane(fast, lateral=[normal(400, 150)]))
        if opposite
        else leg("C", "D", lane(fast, lateral=[normal(-200, 150)]))
    )
    apart = run(SEA.model(places, [leg("A", "B", lane(slow)), other]))
    together = run(one_leg(lane(slow), lane(fast)) if opposite else one_leg(lane(slow, fast)))
    lost = 1 - apart["totals_per_year"]["collisions"] / together["totals_per_year"]["collisions"]
    assert found(apart, "serious") == {"legs_overlap"}
    assert warned(apart, f"about {lost:.0%} of the collisions")


def test_lanes_that_are_well_apart_or_follow_each_other_do_not_overlap():
    places = {"A": (0, 0), "B": (0, 9000), "E": (0, 18_000), "C": (-800, 9000), "D": (-800, 0)}
    legs = [leg("A", "B", lane()), leg("B", "E", lane()), leg("C", "D", lane(ships(speed_sd_kn=1)))]
    assert "legs_overlap" not in found(run(SEA.model(places, legs)))


@pytest.mark.parametrize(("legs", "warns"), [(2, False), (7, True)])
def test_missed_turns_along_a_drawn_curve_are_a_caution(legs, warns):
    arc = {str(step): towards(120 * step / legs, 3000) for step in range(legs + 1)}
    chain = [leg(a, b, lane(lateral=[normal(0, 20)])) for a, b in pairwise(arc)]
    shore = SEA.area("shore", box(-9000, -9000, 9000, 9000), [towards(a, 3200) for a in range(0, 360, 5)], depth_m=0)
    result = run(SEA.model(arc, chain, areas=[shore], drift={"blackouts_per_year": 0}))
    assert ("mostly_missed_turns" in found(result, "caution")) == warns
