import hashlib
import json
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import numpy as np
import pytest

from tests.deployment import endless, small
from tests.support import leadline


def test_a_run_goes_from_post_to_a_result_with_its_record(api):
    reply = api.post("/v1/runs", json=small())
    assert (reply.status_code, reply.headers["Location"]) == (202, f"/v1/runs/{reply.json()['id']}")
    run = api.ended(reply.json())
    assert (run["status"], run["progress"]["fraction"], run["error"], run["attempts"]) == ("succeeded", 1, None, 1)
    assert run["created_at"] <= run["started_at"] <= run["finished_at"]
    assert run["versions"]["numpy"] == np.__version__
    for document in ("scenario", "result"):
        assert hashlib.sha256(api.get(run["links"][document]).content).hexdigest() == run[f"{document}_sha256"]


def test_the_command_line_prints_the_bytes_that_the_service_serves(api):
    scenario = small(name="旅客船 <b>", trials=40_000)
    run = api.ended(api.submit(scenario))
    printed = leadline("run", "-", "--json", stdin=json.dumps(scenario), threads=3).stdout
    assert printed == api.get(run["links"]["result"]).text


def test_the_stored_scenario_has_its_defaults_and_a_rerun_warns_alike(api):
    scenario = {key: value for key, value in small().items() if key not in ("seed", "threshold_usd")}
    run = api.ended(api.submit(scenario))
    stored = api.get(run["links"]["scenario"]).json()
    assert {"seed", "threshold_usd"} <= stored.keys()
    assert "threshold_usd" in stored["assumed"]
    assert any(warning.startswith("threshold_usd") for warning in api.get(run["links"]["result"]).json()["warnings"])

    again = api.ended(api.submit(None, run["links"]["rerun"]))
    assert (again["rerun_of"], again["matches_original"]) == (run["id"], True)
    assert api.ended(api.submit(stored))["result_sha256"] == again["result_sha256"] == run["result_sha256"]


def test_prefer_wait_holds_the_answer_until_the_end(api):
    reply = api.post("/v1/runs", json=small(), headers={"Prefer": "respond-async, wait=600"})
    assert (reply.json()["status"], reply.headers["Preference-Applied"]) == ("succeeded", "wait=60")


def test_a_poll_of_an_unchanged_run_is_answered_with_304(api):
    path = api.ended(api.submit(small()))["links"]["self"]
    first = api.get(path)
    assert "Retry-After" not in first.headers
    assert api.get(path, headers={"If-None-Match": first.headers["ETag"]}).status_code == 304
    assert api.get(path, headers={"If-None-Match": '"other"'}).status_code == 200


def test_a_long_run_shows_progress_and_cancelling_it_frees_its_slot(api):
    run = api.under_way(api.submit(endless()))
    assert api.get(run["links"]["self"]).headers["Retry-After"] == "1"
    assert api.get(run["links"]["result"]).status_code == api.delete(run["links"]["self"]).status_code == 409
    needs_the_slot = api.submit({"scenarios": [small()]}, "/v1/batches")
    assert api.post(run["links"]["cancel"]).json()["status"] == "cancelled"
    assert api.ended(needs_the_slot)["status"] == "succeeded"
    assert "cancelled" in api.get(run["links"]["result"]).json()["detail"]


def test_cancelling_an_ended_run_changes_nothing_and_deleting_it_removes_it(api):
    run = api.ended(api.submit(small()))
    assert api.post(run["links"]["cancel"]).json() == run
    assert api.delete(run["links"]["self"]).status_code == 204
    assert [api.get(run["links"][link]).status_code for link in ("self", "result", "scenario")] == [404] * 3


def test_long_runs_and_a_batch_do_not_starve_a_small_run(api):
    batch = api.submit({"scenario": endless(), "sweep": {"seed": [1, 2, 3]}}, "/v1/batches")
    api.when(batch, lambda state: state["counts"]["running"])
    long_run = api.under_way(api.submit(endless()))
    assert api.ended(api.submit(small()))["status"] == "succeeded"
    assert (api.now(long_run)["status"], api.now(batch)["counts"]["queued"]) == ("queued", 2)
    for each in (long_run, batch):
        api.post(each["links"]["cancel"])


def test_twenty_simultaneous_posts_with_one_key_make_one_run(api):
    headers, scenario = {"Idempotency-Key": uuid4().hex}, small(name=uuid4().hex)
    with ThreadPoolExecutor(20) as pool:
        replies = list(pool.map(lambda _: api.post("/v1/runs", json=scenario, headers=headers), range(20)))
    assert {reply.status_code for reply in replies} == {202}
    assert len({reply.json()["id"] for reply in replies}) == 1
    assert sum("Idempotent-Replayed" in reply.headers for reply in replies) == 19
    assert [run["name"] for run in api.get("/v1/runs").json()["items"]].count(scenario["name"]) == 1

    other = api.post("/v1/runs", json=scenario | {"seed": 99}, headers=headers)
    assert (other.status_code, other.json()["errors"][0]["field"]) == (422, "Idempotency-Key")


def test_pages_list_each_run_once_newest_first(api):
    batch = api.ended(api.submit({"scenarios": [small(name=str(n)) for n in range(5)]}, "/v1/batches"))
    names, query = [], {"batch_id": batch["id"], "limit": 2, "status": "succeeded", "kind": "gcaf"}
    for _ in range(3):
        page = api.get("/v1/runs", params=query).json()
        names += [run["name"] for run in page["items"]]
        query["cursor"] = page["next_cursor"]
    assert (names, query["cursor"]) == (list("43210"), None)
    assert api.get("/v1/runs", params={"batch_id": batch["id"], "status": "failed"}).json()["items"] == []


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        (b"", "", "not valid JSON"),
        (b'{"kind": "gcaf"\n"seed": 1}', "", "line 2"),
        (b"[]", "", "JSON object"),
        (b'{"kind": "gcfa"}', "kind", "gcaf"),
        (b'{"kind": ["gcaf"]}', "kind", "gcaf"),
        (b'{"kind": "gcaf", "seed": 1, "seed": 2}', "", "'seed' stands twice"),
        (b'{"name": "\\u0000"}', "", "NUL"),
        (b'{"\\ud800": 1}', "", "surrogate"),
        (b'{"name": "caf\xe9"}', "", "UTF-8"),
        pytest.param(b"[" * 100_000, "", "LEADLINE_MAX_NESTING", id="very deep"),
        pytest.param(b"[" * 200 + b"]" * 200, "", "LEADLINE_MAX_NESTING", id="deep"),
        pytest.param(b"1" * 5000, "", "too many digits", id="long number"),
        ({"trials": 10**9}, "trials", "LEADLINE_MAX_TRIALS"),
        ({"trails": 5}, "trails", "not a known field"),
        ({"threshold_usd": float("nan")}, "threshold_usd", "finite"),
        ({"threshold_usd": "8.000"}, "threshold_usd", "without quotes"),
        ({"threshold_usd": True}, "threshold_usd", "a number"),
        ({"grounding_ratio": {"dist": "uniform", "low": 1}}, "grounding_ratio.high", "required"),
        ({"fleet": {"table": {"file": "fleet.csv"}, "sum_columns": ["a"]}}, "fleet.table", "upload"),
        ({"fleet": {"table": {"dataset": "0" * 64}, "sum_columns": ["a"]}}, "fleet.table", "no dataset"),
    ],
)
def test_bad_input_gets_a_problem_that_names_the_field(self_contained, body, field, words):
    reply = self_contained.api.post("/v1/runs", content=body if isinstance(body, bytes) else json.dumps(small(**body)))
    assert (reply.status_code, reply.headers["Content-Type"]) == (422, "application/problem+json")
    assert reply.json()["errors"][0]["field"] == field
    assert words in reply.json()["errors"][0]["message"]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/runs/%00", 404),
        ("/v1/runs/'%20OR%201=1--/result", 404),
        ("/v1/runs?cursor=" + "9" * 30, 422),
        ("/v1/runs?kind=%00", 422),
        ("/v1/examples/none", 404),
        ("/nowhere", 404),
    ],
)
def test_odd_paths_get_problems(api, path, status):
    assert api.get(path).json()["status"] == status


def test_a_result_has_a_report_and_tables(self_contained):
    api = self_contained.api
    run = api.ended(api.submit(small(name="<script>alert(1)</script>")))
    report = api.get(run["links"]["report"])
    assert "<script" not in report.text
    assert run["result_sha256"] in report.text
    assert report.text.count("<svg") == report.text.count("<figure>") > 2
    assert "default-src 'none'" in report.headers["Content-Security-Policy"]
    tables = api.get(run["links"]["tables"]).json()["items"]
    assert {api.get(table["href"]).headers["Content-Type"] for table in tables} == {"text/csv; charset=utf-8"}
    for absent in ("tables/none.csv", "geojson"):
        assert api.get(f"{run['links']['self']}/{absent}").status_code == 404
