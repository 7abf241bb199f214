"""The rules for drifting, on a straight coast 2 km east of a narrow lane."""

import math
import re

import numpy as np
import pytest
from scipy import integrate, stats

from tests.support import run
from tests.waterways import KNOT, SEA, YEAR, box, busy_waterway, lane, leg, normal, one_leg, ships, uniform, warned

COAST = SEA.area("coast", box(2000, -30_000, 3000, 40_000), depth_m=0)
YEARS_ON_THE_LEG = 1000 * 10_000 / (12 * KNOT) / YEAR
REPAIR = stats.weibull_min(0.9, scale=0.95)
UNREPAIRED = REPAIR.sf(2000 / 1852)


def drifted(*areas, ship=None, **drift):
    narrow = lane(ship or ships(), lateral=[uniform(-1, 1)])
    return run(one_leg(narrow, areas=list(areas or [COAST]), drift={"towards": {"90": 1}} | drift))


def share(result):
    """Of the blackouts at the usual rate."""
    return (
        (result["per_year"]["drifting_grounding"] + result["per_year"]["drifting_allision"]) / YEARS_ON_THE_LEG / 0.75
    )


@pytest.mark.parametrize(
    ("ship_type", "rate"), [("general_cargo", 0.75), ("fast_ferry", 0.75), ("passenger", 0.1), ("ro_ro_cargo", 0.1)]
)
def test_blackouts_follow_the_ship_type_and_the_time_on_the_leg(ship_type, rate):
    result = drifted(ship=ships(type=ship_type))
    assert result["per_year"]["drifting_grounding"] == pytest.approx(rate * YEARS_ON_THE_LEG * UNREPAIRED, rel=1e-3)
    assert warned(result, "repair_hours", "assumed")


def test_a_type_may_have_its_own_blackout_rate():
    assert share(drifted(blackouts_by_type={"general_cargo": 1.5})) == pytest.approx(2 * UNREPAIRED, rel=1e-3)


def test_the_rose_gives_where_ships_go_and_is_normalised():
    expected = (3 * UNREPAIRED + 2 * REPAIR.sf(2000 * math.sqrt(2) / 1852)) / 10
    assert share(drifted(towards={"90": 3, "45": 2, "270": 5})) == pytest.approx(expected, rel=1e-3)


def test_a_spread_of_drift_speeds_is_integrated_over():
    expected = integrate.quad(lambda knots: REPAIR.sf(2000 / 1852 / knots) / 2.5, 0.5, 3)[0]
    result = drifted(speed_kn={"dist": "uniform", "low": 0.5, "high": 3})
    assert share(result) == pytest.approx(expected, rel=1e-3)
    assert result["intervals"] is None


@pytest.mark.parametrize(("hours", "expected"), [(1, 0), (1.2, 1)])
def test_a_fixed_repair_time_saves_all_or_none(hours, expected):
    assert share(drifted(repair_hours=hours)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("depth", "grounds", "anchors"),
    [
        (41, [(1690, 2000)], True),
        (41, [(1710, 2000)], False),
        (42, [(500, 2000)], False),
        (41, [(-500, 10)], True),
        (41, [(-500, -10)], False),
        (41, [(200, 300), (900, 1000)], True),
    ],
)
def test_a_ship_anchors_once_within_seven_draughts_and_three_lengths_before_the_strike(depth, grounds, anchors):
    banks = [SEA.area(f"bank {x}", box(x, -1000, end, 11_000), depth_m=depth) for x, end in grounds]
    assert share(drifted(COAST, *banks)) == pytest.approx(UNREPAIRED * (0.3 if anchors else 1), rel=1e-3)


def test_a_structure_shadows_the_coast():
    found = drifted(COAST, SEA.area("platform", box(1000, 4000, 1050, 4020), structure=True))["per_year"]
    blackouts = 0.75 * YEARS_ON_THE_LEG
    assert found["drifting_allision"] == pytest.approx(blackouts * 0.002 * REPAIR.sf(1000 / 1852), rel=1e-3)
    assert found["drifting_grounding"] == pytest.approx(blackouts * 0.998 * UNREPAIRED, rel=1e-3)


def test_sectors_find_a_structure_that_lies_between_the_rays():
    platform, rose = SEA.area("platform", box(2000, 10_500, 2030, 10_530), structure=True), {"90": 1}
    assert share(drifted(platform, towards=rose)) == 0

    def seen(y):
        left, right = math.atan2(10_530 - y, 2000), math.atan2(10_500 - y, 2030)
        angle = max(min(left, math.pi / 8) - right, 0)
        return angle / (math.pi / 4) * REPAIR.sf(math.hypot(2005, 10_510 - y) / 1852) / 10_000

    assert share(drifted(platform, towards=rose, sector_deg=45)) == pytest.approx(
        integrate.quad(seen, 9600, 10_000)[0], rel=0.01
    )


def test_a_row_of_turbines_hides_itself_along_the_middle_of_a_sector():
    """Against rays that are aimed at each turbine, and which count only if they pass those before it."""
    wests = 1500 + 500 * np.arange(6)
    row = [SEA.area(str(west), box(west, 4990, west + 20, 5010), structure=True) for west in wests.tolist()]
    north, across = np.meshgrid(np.linspace(-2000, 2000, 4001) + 0.25, (np.arange(50) + 0.5) / 50)
    edges = [np.arctan2(y - north, wests[:, None, None] + x) for x in (0, 20) for y in (-10, 10)]
    low, high = np.min(edges, axis=0), np.max(edges, axis=0)
    aim = low + across * (high - low)
    seen = np.array([~((low[:n] < aim[n]) & (aim[n] < high[:n])).any(axis=0) for n in range(6)])
    reaching = REPAIR.sf(np.hypot(wests[:, None, None] + 2, north) / 1852) * seen * (np.abs(aim) < math.pi / 8)
    expected = (reaching * (high - low)).sum() / 50 / (math.pi / 4) / 10_000
    assert share(drifted(*row, sector_deg=45)) == pytest.approx(expected, rel=0.007)


def test_a_reduction_spares_drifting_unless_it_names_it():
    model = one_leg(lane(lateral=[uniform(-1, 1)]), areas=[COAST], drift={"towards": {"90": 1}})
    reductions = [{"divisor": 5}, {"divisor": 2, "accidents": ["drifting_grounding"]}]
    assert share(run(model | {"reductions": reductions})) == pytest.approx(UNREPAIRED / 2, rel=1e-3)


def past_a_platform(north, **fields):
    """A leg of 1 km, and a platform 4 km east of it."""
    platform = SEA.area("platform", box(4000, north, 4060, north + 60), structure=True)
    sailing = leg("A", "B", lane(ships(), lateral=[normal(0, 50)]), extension_m=0)
    return SEA.model({"A": (0, 0), "B": (0, 1000)}, [sailing], **{"areas": [platform]} | fields)


def about_directions(result):
    return [each for each in result["findings"] if each["code"] == "few_drift_directions"]


@pytest.mark.parametrize("by_beam", [False, True])
@pytest.mark.parametrize("north", [500, 2000], ids=["met by a bearing", "between two bearings"])
def test_a_figure_that_a_few_bearings_leave_to_chance_is_reported_with_the_figure_for_sectors(north, by_beam):
    (finding,) = about_directions(run(past_a_platform(north, widen_by_beam=by_beam)))
    spread = run(past_a_platform(north, widen_by_beam=by_beam, drift={"sector_deg": 45}))
    stated = float(re.search(r"roughly (\S+) drifting", finding["message"])[1])
    assert stated == pytest.approx(spread["per_year"]["drifting_allision"], rel=0.3)
    assert (finding["severity"], finding["field"]) == ("caution", "drift.sector_deg")
    assert "sector_deg to 45" in finding["message"]
    assert not about_directions(spread)


@pytest.mark.parametrize("moves_legs", [False, True])
def test_a_structure_that_a_variant_adds_is_checked_though_others_are_struck_far_more_often(moves_legs):
    model, quay = past_a_platform(2000), SEA.area("quay", box(-1000, -30_000, -500, 30_000), structure=True)
    variants = [{"name": "built", "areas": model["areas"], "waypoints": model["waypoints"] if moves_legs else {}}]
    (finding,) = about_directions(run(model | {"areas": [quay], "variants": variants}))
    assert "'built'" in finding["message"]


@pytest.mark.parametrize("depth", [{"depth_m": 0}, {"structure": True}], ids=["behind land", "behind a long quay"])
def test_sectors_are_not_advised_where_they_change_little(depth):
    model = past_a_platform(2000)
    model["areas"].append(SEA.area("shore", box(500, -30_000, 1000, 30_000), **depth))
    assert not about_directions(run(model))


@pytest.mark.parametrize("sector", [0, 45])
def test_the_number_of_threads_changes_no_digit(sector):
    model = busy_waterway(drift={"sector_deg": sector, "tolerance": 0.05}, widen_by_beam=not sector)
    assert run(model, threads=1) == run(model, threads=2) == run(model, threads=16)


@pytest.mark.parametrize("sd", [0.01, 3])
@pytest.mark.parametrize("bearing", [0, 2])
def test_a_drift_along_the_leg_loses_no_narrow_part_of_a_wide_lane(sd, bearing):
    coast = SEA.area("coast", box(-9000, 11_000, 9000, 12_000), depth_m=0)
    mixed = lane(ships(), lateral=[normal(37, sd), uniform(-2000, 3000)])
    result = run(one_leg(mixed, areas=[coast], drift={"towards": {str(bearing): 1}}))
    miles = 1852 * math.cos(math.radians(bearing))
    assert share(result) == pytest.approx(integrate.quad(lambda d: REPAIR.sf(d / miles), 1000, 11_000)[0] / 1e4, 2e-3)
