"""The waterway report and its GeoJSON."""

import json
import re

import pytest
import shapely

from engine.running import versions
from reports.page import render
from reports.stored import load
from reports.view import view_of
from tests.support import ROOT, run, run_stored
from tests.waterways import SEA, Sea, box, busy_waterway, lane, leg, one_leg, ships


@pytest.fixture(scope="module")
def across_the_date_line():
    scenario, result = load(*run_stored(busy_waterway(Sea(180, 52))))
    return result, view_of(scenario, result).geojson()


def test_the_geojson_holds_every_accident_on_legs_and_again_where_it_happens(across_the_date_line):
    result, collection = across_the_date_line

    def total(*kinds):
        rows = [feature["properties"] for feature in collection["features"]]
        return sum(row["total_per_year"] for row in rows if row["feature"] in kinds)

    totals, per_year = result.totals_per_year, result.per_year
    assert [total("leg"), total("shore"), total("structure")] == pytest.approx(
        [totals.total, totals.groundings, totals.allisions]
    )
    assert total("waypoint", "crossing") == pytest.approx(per_year.crossing + per_year.merging + per_year.bend)


def test_no_line_goes_round_the_world(across_the_date_line):
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in across_the_date_line[1]["features"]]
    assert shapely.length(shapes).max() < 0.2
    assert shapely.get_num_geometries(shapes).max() > 1


def test_gdal_which_qgis_reads_with_sees_the_frequencies_as_numbers(across_the_date_line, tmp_path):
    collection = across_the_date_line[1]
    (tmp_path / "risk.geojson").write_text(json.dumps(collection))
    info = pytest.importorskip("pyogrio").read_info(tmp_path / "risk.geojson")
    assert (info["features"], info["crs"]) == (len(collection["features"]), "EPSG:4326")
    assert {kind for name, kind in zip(info["fields"], info["dtypes"], strict=True) if "per_year" in name} == {
        "float64"
    }


def test_names_stay_plain_text_on_a_map_with_a_scale_bar():
    legs = [leg("A", "B", lane(), lane(ships(type="other")), id="<script>"), leg("B", "C", lane(), id="$x$ 航路")]
    rock = SEA.area("=1+1", box(100, 2000, 300, 2200), depth_m=0)
    model = SEA.model({"A": (0, 0), "B": (0, 5000), "C": (4000, 9000)}, legs, areas=[rock], variants=[{"name": "$y$"}])
    page = render(*run_stored(model), versions())
    labels = re.findall(r"<text[^>]*>([^<]*)</text>", page)
    assert {"&lt;script&gt;", "$x$ 航路", "=1+1", "$y$", "2 km"} <= set(labels)
    assert "<script>" not in page


def test_a_waterway_without_accidents_has_a_report():
    assert "no accidents" in render(*run_stored(one_leg(lane(), variants=[{"name": "same"}])), versions())


def test_the_example_in_the_manual_runs():
    page = (ROOT / "docs" / "analyses" / "iwrap.md").read_text(encoding="utf-8")
    result = run(json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]))
    assert result["variants"][0]["change"]["powered_grounding"]["ratio"] < 1
