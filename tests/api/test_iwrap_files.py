import json

import pytest

from engine.examples import example
from tests.support import leadline, run, shared

ENTITIES = b'<!DOCTYPE r [<!ENTITY a "x">]><riskmodel name="&a;"/>'


def test_a_real_model_goes_in_runs_and_comes_out_with_the_same_totals(self_contained):
    api = self_contained.api
    imported = api.post("/v1/imports/iwrap", content=shared("data/iwrap/halsafjord.xml").read_bytes()).json()
    assert imported["warnings"]
    exported = api.post("/v1/exports/iwrap", json=imported["scenario"])
    assert exported.headers["Content-Type"] == "application/xml"
    again = api.post("/v1/imports/iwrap", content=exported.content).json()
    first, second = (api.result(each["scenario"])["per_year"] for each in (imported, again))
    assert second == pytest.approx(first, rel=1e-3)


def test_the_commands_give_what_the_routes_give_and_warnings_travel_with_the_file(self_contained):
    scenario = example("iwrap-strait")
    served = self_contained.api.post("/v1/exports/iwrap", params={"format": "json"}, json=scenario).json()
    exported = leadline("export", "iwrap", "-", stdin=json.dumps(scenario))
    assert exported.stdout == served["xml"]
    assert exported.stderr.splitlines() == [f"warning: {warning}" for warning in served["warnings"]]
    assert "variants" in served["xml"].partition("-->")[0]

    imported = leadline("import", "iwrap", "-", "--drift-directions", "towards", stdin=exported.stdout)
    reply = self_contained.api.post("/v1/imports/iwrap?drift_directions=towards", content=exported.stdout)
    assert json.loads(imported.stdout) == reply.json()["scenario"]


def test_an_export_reads_the_owners_layers(self_contained):
    ring = [[0.05, 0.002], [0.06, 0.002], [0.06, 0.01], [0.05, 0.002]]
    shoal = {"type": "Feature", "properties": {"depth": 2}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    scenario = example("iwrap-one-leg")
    scenario["waypoints"] = dict(zip(scenario["waypoints"], [[0, 0], [0.1, 0]], strict=True))
    layer = {"id": "chart", "source": {"dataset": "0" * 64}, "depth_field": "depth"}
    scenario |= {"areas": [], "area_layers": [layer]}
    api = self_contained.api
    assert "upload the file" in api.post("/v1/exports/iwrap", json=scenario).json()["detail"]
    layer["source"] = api.upload(json.dumps({"type": "FeatureCollection", "features": [shoal]}))
    xml = api.post("/v1/exports/iwrap", json=scenario).content
    assert run(api.post("/v1/imports/iwrap", content=xml).json()["scenario"])["per_year"]["powered_grounding"] > 0


@pytest.mark.parametrize(
    ("path", "body", "words"),
    [
        ("/v1/imports/iwrap", ENTITIES, "entit"),
        ("/v1/imports/iwrap", b"{}", "XML"),
        ("/v1/exports/iwrap", b'{"kind": "gcaf"}', "must be iwrap"),
        ("/v1/exports/iwrap", b'{"kind": "iwrap"}', "legs: is required"),
    ],
)
def test_what_is_no_model_is_refused_by_name(self_contained, path, body, words):
    reply = self_contained.api.post(path, content=body)
    assert reply.status_code == 422
    assert words in reply.json()["detail"]
