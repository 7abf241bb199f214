import json

import numpy as np
import pytest

from benchmarks.casualties import ROPAX
from engine.errors import InputError
from reports.outputs import geojson
from reports.page import render
from tests.support import run, run_stored

CRUISE = [("WS", 32), ("CN", 4), ("FX", 1), ("FX", 1), ("HM", 2), ("CT", 0)]
NORWAY = {"fatalities_per_usd": 8.6e-9, "turnover_usd_per_year": 1.6e7, "max_fatalities": 1900}


def group(tolls=None, **fields):
    accidents = [{"fatalities": toll} for toll in tolls or []]
    if tolls is None:
        accidents = [{"category": category, "fatalities": toll} for category, toll in CRUISE]
    return {"name": "fleet", "ship_years": 4019, "accidents": accidents, **fields}


def scenario(*groups, **fields):
    return {"kind": "casualty_statistics", "groups": list(groups), **fields}


def assessed(tolls=None, **fields):
    result = run(scenario(group(tolls, **fields)))
    return result["groups"][0], " ".join(result["warnings"])


def test_categories_match_the_thesis_even_where_no_one_died():
    risk, warnings = assessed()
    published = {"CN": (2.71e-4, 2.55e-3), "WS": (5.45e-3, 1.12e-2), "FX": (6.03e-5, 1.80e-3), "MG": (0, 9.18e-4)}
    for category, bounds in published.items():
        pll = risk["by_category"][category]["pll"]
        assert (pll["lower"], pll["upper"]) == pytest.approx(bounds, rel=4e-3)
    assert risk["pll"]["bootstrap"]["upper"] > 2 * risk["pll"]["upper"]
    assert "32 of 40 died in one accident" in warnings


def test_the_fn_curve_has_every_n_and_sums_to_the_pll():
    risk, _ = assessed()
    assert [point["accidents"] for point in risk["fn"]] == [5, 3, 2, 2] + [1] * 28
    assert sum(point["frequency"] for point in risk["fn"]) == pytest.approx(40 / 4019)


def test_individual_risk_and_the_fatal_accident_rate_share_the_deaths_out():
    risk, _ = assessed(persons_on_board=1500, exposure_hours_per_year=4000)
    assert risk["individual_risk"]["mean"] == pytest.approx(40 / 4019 / 1500)
    assert risk["fatal_accident_rate"]["mean"] == pytest.approx(40 / (4019 * 1500 * 4000) * 1e8)


@pytest.mark.parametrize(
    ("risk", "fields", "verdict"),
    [
        (5e-7, {}, "negligible"),
        (5e-5, {}, "alarp"),
        (5e-5, {"new_ships": True}, "intolerable"),
        (5e-4, {"exposed": "public"}, "intolerable"),
        (5e-4, {"exposed": "crew"}, "alarp"),
        (5e-4, {"exposed": "crew", "new_ships": True}, "intolerable"),
        (2e-3, {"exposed": "crew"}, "intolerable"),
        (2e-3, {"individual_risk_limits": {"negligible_below": 1e-5, "intolerable_above": 1e-2}}, "alarp"),
    ],
)
def test_the_verdict_follows_the_limits_of_whoever_is_exposed(risk, fields, verdict):
    found, _ = assessed([1] * 100, ship_years=10 / risk, persons_on_board=10, **fields)
    assert (found["verdict"], found["verdict_is_firm"]) == (verdict, True)


def test_a_verdict_on_few_fatal_accidents_is_firm_only_if_intolerable():
    assert not assessed([1] * 10, ship_years=1e5, persons_on_board=10)[0]["verdict_is_firm"]
    assert assessed([1] * 10, ship_years=10, persons_on_board=10)[0]["verdict_is_firm"]


def test_limits_from_individual_risk_follow_a_given_mixture():
    risk, _ = assessed(persons_on_board=1500, mixture=[law._asdict() for law in ROPAX])
    limits = risk["criteria"]["fn_individual_risk"]
    assert limits["upper"][9] == pytest.approx(1e-4 * 1500 * 0.36698 / 101.674, rel=1e-4)
    assert sum(limits["lower"]) == pytest.approx(1e-6 * 1500)
    assert risk["fit"]["priority_subgroup"] == 2


def test_the_priority_subgroup_is_the_one_that_the_thesis_picks_for_newer_ropax_ships():
    laws = [(-2.339, 33, 0.298), (1.39, 69, 0.702), (0.688, 731, 1.6e-6)]
    risk, _ = assessed(mixture=[dict(zip(("b", "n_max", "r"), law, strict=True)) for law in laws])
    assert risk["fit"]["priority_subgroup"] == 0


def test_one_disaster_crosses_the_economic_limit_where_the_line_falls_below_it():
    risk, _ = assessed([1000], ship_years=1000, economic=NORWAY)
    first = 0.1376 / sum(1 / i for i in range(1, 1901))
    limits = risk["criteria"]["fn_economic"]
    assert (limits["lower"][0], limits["upper"][0]) == pytest.approx((first / 10, first * 10))
    assert limits["intolerable_at"] == [[int(10 * first / 1e-3) + 1, 1000]]
    assert limits["negligible_at"] == [[1, 1]]
    assert risk["verdict"] == "intolerable"


def test_too_few_accidents_get_fewer_subgroups_and_a_warning():
    risk, warnings = assessed()
    assert len(risk["fit"]["subgroups"]) == 1
    assert "9 parameters of 3 subgroups, so the fit uses 1" in warnings


@pytest.mark.parametrize("tolls", [[1000], [1, 1, 1, 1, 1000], [2, 900]])
def test_a_fit_to_few_accidents_does_not_make_a_tolerable_risk_intolerable(tolls):
    risk, _ = assessed(tolls, ship_years=100 * sum(tolls), persons_on_board=1000)
    assert risk["individual_risk"]["mean"] == pytest.approx(1e-5)
    assert risk["verdict"] == "alarp"


def test_crossing_only_the_limit_that_follows_the_mixture_is_explained_and_never_firm():
    mixture = [{"b": 3, "n_max": 50, "r": 1}]
    risk, warnings = assessed([50] * 40, ship_years=2e5, persons_on_board=1000, mixture=mixture)
    assert (risk["verdict"], risk["verdict_is_firm"]) == ("intolerable", False)
    assert "although individual risk itself does not" in warnings


def test_a_group_with_no_accidents_has_an_upper_bound_and_is_not_called_safe():
    risk, _ = assessed([], persons_on_board=20)
    assert risk["pll"] == {"mean": 0, "lower": 0, "upper": pytest.approx(9.18e-4, rel=1e-3), "bootstrap": None}
    assert (len(risk["fn"]), risk["fit"], risk["verdict"]) == (1, None, "undetermined")
    assert assessed([], persons_on_board=2000)[0]["verdict"] == "negligible"


def test_an_unknown_death_count_is_not_zero():
    risk, warnings = assessed([1, None, None], persons_on_board=2000)
    assert (risk["accidents"], risk["accidents_with_unknown_fatalities"], risk["verdict"]) == (3, 2, "undetermined")
    assert "unknown in 2 of 3 accidents (items 1, 2)" in warnings


def test_an_excluded_accident_is_repeated_with_its_reason():
    accidents = [{"fatalities": 970, "id": "A", "excluded_because": "A domestic ship."}, {"fatalities": 1}]
    result = run(scenario(group(accidents=accidents)))
    assert result["groups"][0]["fatalities"] == 1
    assert result["exclusions"] == [{"reason": "A domestic ship.", "accidents": 1, "fatalities": 970, "records": ["A"]}]


def test_groups_differ_only_where_there_are_accidents_enough():
    result = run(scenario(group([1] * 40 + [5], name="old"), group([1] * 10 + [3], name="new")))
    (comparison,) = result["comparisons"]
    assert [point["accidents"] for point in comparison["points"]] == [[41, 11], [1, 1], [1, 1], [1, 0], [1, 0]]
    assert comparison["exact_significant_at"] == comparison["welch_significant_at"] == [[1, 1]]
    assert comparison["points"][0]["welch_t"] == pytest.approx(30 / np.sqrt(52))


def test_fatal_accidents_are_counted_by_square():
    places = [([39.1, 21.5], 3), ([30, 20], 2), ([-0.1, -0.1], 1), ([180, 90], 4), ([50, 50], 0)]
    stored = run_stored(scenario(group(accidents=[{"position": at, "fatalities": toll} for at, toll in places])))
    features = json.loads(geojson(*stored))
    found = {
        tuple(feature["geometry"]["coordinates"][0][0]): tuple(feature["properties"].values())[-2:]
        for feature in features["features"]
    }
    assert found == {(30, 20): (2, 5), (-10, -10): (1, 1), (-180, 80): (1, 4)}


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"accidents": None}, "groups.0.accidents"),
        ({"ship_years": None}, "groups.0.ship_years"),
        ({"ship_years": 0}, "groups.0.ship_years"),
        ({"max_fatalities": 31}, "groups.0.max_fatalities"),
        ({"mixture": [{"b": 1, "n_max": 31, "r": 1}]}, "groups.0.mixture"),
        ({"mixture": [{"b": 1, "n_max": 99, "r": 0.5}]}, "groups.0.mixture"),
        ({"economic": {"max_fatalities": 9}}, "groups.0.economic"),
        ({"build_year": {"min": 1990}}, "groups.0.build_year"),
        ({"period": {"start": 1990, "end": "2012-12-31"}}, "groups.0.period.start"),
    ],
)
def test_a_fault_names_its_field(fields, field):
    with pytest.raises(InputError) as caught:
        run(scenario(group(**fields)))
    assert [fault.field for fault in caught.value.faults] == [field]


def test_extreme_groups_have_finite_results_and_a_report_with_names_as_plain_text():
    groups = [
        group([20_000], name="<script>", ship_years=1e-3, persons_on_board=0.01, economic={**NORWAY, "b": 10}),
        group([], name="$x$", ship_years=1e12, economic=NORWAY),
        group([1], name="旅客船", persons_on_board=1e6),
    ]
    page = render(*run_stored(scenario(*groups, confidence=0.9999)), {})
    assert "<script>" not in page
    assert "旅客船" in page
