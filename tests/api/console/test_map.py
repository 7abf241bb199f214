"""The map, in a real browser."""

import json

import docx
import pytest
from playwright.sync_api import expect
from pyproj import Geod

from engine.examples import example
from tests.browsing import field, fits_the_screen, open_scenario, press, report, saved, scenario_in_form
from tests.servers import eventually
from tests.support import ROOT, leadline

AIS = ROOT / "engine/waterway/examples/files/strait-ais.csv.gz"
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.getElementById("map").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def middle(shape):
    box = eventually(shape.bounding_box)  # None while the map draws the shape anew
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def along(page, leg, share):
    start, end = (middle(page.locator(f'[data-waypoint="{leg[key]}"]')) for key in ("from", "to"))
    return [first + share * (last - first) for first, last in zip(start, end, strict=True)]


def model_on_map(page):
    press(page, "Open as a form")
    model = scenario_in_form(page)
    page.get_by_role("link", name="Map", exact=True).click()
    expect(page.locator("#map-view")).to_be_visible()
    return model


def run_accidents(page):
    press(page, "Run the accidents")
    expect(page.locator("#outcome table")).to_be_visible()


def choose(page, name):
    page.get_by_label("Selected").select_option(label=name)


def test_from_an_ais_file_to_a_wind_farm_compared_in_a_word_report(page):
    features = [
        {"type": "Feature", "geometry": area["geometry"], "properties": {"id": area["id"], "depth_m": area["depth_m"]}}
        for area in example("ais_traffic-strait")["areas"]
    ]
    chart = json.dumps({"type": "FeatureCollection", "features": features})
    page.get_by_role("link", name="Open the map").click()
    expect(page.locator("#map-hint")).to_be_visible()
    page.evaluate(DROP, ["strait.geojson", list(chart.encode())])
    expect(page.locator(".leaflet-chart-pane canvas")).to_be_visible()
    page.get_by_label("Use the built-in coastline").set_checked(False)
    page.get_by_label("Upload AIS files").set_input_files(AIS)
    expect(page.locator("#outcome")).to_contain_text("The legs hold")
    expect(page.locator(".leaflet-density-pane canvas").first).to_be_attached()
    proposed = model_on_map(page)
    assert len(proposed["legs"]) >= 5

    leg = proposed["legs"][0]
    page.mouse.click(*along(page, leg, 0.25))
    expect(page.locator("#selected-facts .lateral").first).to_be_visible()
    x, y = along(page, leg, 0)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 5, y, steps=3)
    page.mouse.up()
    run_accidents(page)
    expect(page.locator("path.risk")).to_have_count(len(proposed["legs"]))

    press(page, "New variant")
    expect(page.locator("#outcome")).to_contain_text("The map has changed")
    press(page, "Wind farm")
    page.get_by_label("Spacing").fill("400")
    x, y = along(page, leg, 0.25)
    page.mouse.click(x + 15, y + 15)
    page.mouse.click(x + 35, y + 35)
    run_accidents(page)
    page.reload()
    expect(page.locator("#outcome")).to_contain_text("“Variant 1” changes the accidents by +")
    page.set_viewport_size({"width": 820, "height": 1180})
    assert fits_the_screen(page)
    with saved(page, "Save a Word report").open("rb") as file:
        assert "Variant 1" in {cell.text for table in docx.Document(file).tables for cell in table.columns[0].cells}

    model = model_on_map(page)
    assert model["waypoints"][leg["from"]][0] > proposed["waypoints"][leg["from"]][0]
    [farm] = model["variants"][0]["areas"]
    [[first], [second], *_] = farm["geometry"]["coordinates"]
    apart, across = (Geod(ellps="WGS84").inv(*first[0], *to)[2] for to in (second[0], first[6]))
    assert (apart, across) == pytest.approx((400, 10), rel=0.01)

    page.get_by_role("link", name="Read the report").click()
    press(page, "Price the accidents and the variants")
    field(page, "consequences.0.cost_usd").fill("2000000")
    field(page, "variants.0.cost_usd").fill("1000")
    press(page, "Run")
    report(page)
    priced = json.loads(saved(page, "JSON").read_text())
    assert priced["risk"]["loss_usd"] == pytest.approx(2e6 * priced["totals_per_year"]["total"])
    assert priced["variants"][0]["appraisal"]


def test_a_decimal_comma_on_the_map_is_refused_and_stops_the_run(page):
    open_scenario(page, example("iwrap-one-leg"))
    press(page, "Edit on the map")
    press(page, "New variant")
    growth = page.get_by_label("More traffic")
    growth.clear()
    growth.press_sequentially("2,5")
    press(page, "Run the accidents")
    expect(page.locator("#alert")).to_contain_text("“2,5” was not used")
    expect(growth).to_have_value("2,5")
    growth.fill("2.5")
    assert model_on_map(page)["variants"][-1]["traffic"] == [{"factor": 1.025}]


def test_an_iwrap_model_across_the_date_line_is_edited_by_keyboard_and_undone(page):
    model = example("iwrap-one-leg")
    [leg] = model["legs"]
    model |= {"waypoints": {leg["from"]: [179.9, -17], leg["to"]: [-179.9, -17]}, "areas": []}
    open_scenario(page, leadline("export", "iwrap", "-", stdin=json.dumps(model)).stdout, "model.xml")
    press(page, "Edit on the map")
    before = model_on_map(page)

    choose(page, before["legs"][0]["id"])
    page.locator("#selected-controls").get_by_role("button", name="Split").press("Enter")
    page.keyboard.press("Shift+ArrowUp")
    page.get_by_role("button", name="Pier").press("Enter")
    page.locator("#map").press("Enter")
    run_accidents(page)
    edited = model_on_map(page)
    lon, lat = edited["waypoints"]["Point 1"]
    assert (abs(lon), lat > -17) == (pytest.approx(180, abs=1e-3), True)
    assert [each["forward"] for each in edited["legs"]] == 2 * [before["legs"][0]["forward"]]
    assert [area["id"] for area in edited["areas"]] == ["Pier 1"]

    press(page, "Leg")
    x, y = middle(page.locator('[data-waypoint="Point 1"]'))
    page.mouse.click(x, y)
    page.mouse.click(x, y - 150)
    page.keyboard.press("Escape")
    expect(page.locator("[data-leg]")).to_have_count(3)
    choose(page, "Point 2")
    page.locator("#map").press("Delete")
    assert model_on_map(page)["waypoints"] == edited["waypoints"]
    expect(page.locator("[data-leg]")).to_have_count(2)
    for _ in range(5):
        page.keyboard.press("Control+z")
    assert model_on_map(page) == before
