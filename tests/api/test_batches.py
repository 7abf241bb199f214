import csv
import io
import json
from uuid import uuid4

import pytest

from store import batches
from store.errors import Conflict
from tests.deployment import doubtful, endless, in_process, small


def test_a_sweep_runs_every_combination_and_tabulates_it(api):
    sweep = {"collision.frequency": [0.004, 0.008], "name": ["=1+1", "旅客船"]}
    batch = api.ended(api.submit({"scenario": small(), "sweep": sweep}, "/v1/batches"))
    assert (batch["status"], batch["counts"]["succeeded"], batch["progress"]["fraction"]) == ("succeeded", 4, 1)
    rows = api.get(batch["links"]["table"]).json()["rows"]
    assert [row["input.collision.frequency"] for row in rows] == [0.004, 0.004, 0.008, 0.008]
    medians = [row["result.gcaf_usd.median"] for row in rows]
    assert medians[0] == pytest.approx(2 * medians[2])  # GCAF is inversely proportional to the frequency

    text = api.get(batch["links"]["table"], params={"format": "csv"}).content.decode("utf-8-sig")
    lines = list(csv.DictReader(io.StringIO(text)))
    assert [line["name"] for line in lines] == ["'=1+1", "旅客船"] * 2
    assert [float(line["result.gcaf_usd.median"]) for line in lines] == medians


def test_the_table_of_a_list_shows_the_inputs_that_differ(api):
    batch = api.submit({"scenarios": [small(seed=1, name="a"), small(seed=2, name="b")]}, "/v1/batches")
    table = api.get(api.ended(batch)["links"]["table"]).json()
    assert [column for column in table["columns"] if column.startswith("input.")] == ["input.seed"]
    assert [row["input.seed"] for row in table["rows"]] == [1, 2]


@pytest.mark.parametrize(
    ("request_body", "field"),
    [
        (lambda: {"scenarios": [small(), small(trials=-1)]}, "scenarios.1.trials"),
        (lambda: {"scenarios": [small(), 5]}, "scenarios.1"),
        (lambda: {"scenarios": []}, "scenarios"),
        (lambda: {"scenario": small(), "sweep": {"collision.struck": [0.5, 1.5]}}, "scenario.collision.struck"),
        (lambda: {"scenario": small(), "sweep": {"colision.struck": [0.5]}}, "scenario.colision"),
        (lambda: {"scenario": small(), "sweep": {"cost.7.a": [1]}}, "sweep.cost.7.a"),
        (lambda: {"scenario": small(), "sweep": {"collision": [{}], "collision.struck": [1]}}, "sweep"),
        (lambda: {"scenario": small(), "sweep": {name: list(range(1000)) for name in "abc"}}, "sweep"),
        (lambda: {"scenario": small(), "sweep": {"threshold_usd": [1, float("nan")]}}, "sweep.threshold_usd"),
        (lambda: {"scenario": small(threshold_usd=float("inf")), "sweep": {"seed": [1]}}, "scenario"),
        (lambda: {"scenario": small()}, ""),
    ],
)
def test_one_fault_refuses_the_whole_batch(self_contained, request_body, field):
    api = self_contained.api
    before = [run["id"] for run in api.get("/v1/runs").json()["items"]]
    reply = api.post("/v1/batches", content=json.dumps(request_body()))
    assert (reply.status_code, reply.json()["errors"][0]["field"]) == (422, field)
    assert [run["id"] for run in api.get("/v1/runs").json()["items"]] == before


def test_cancelling_a_batch_keeps_its_results_and_then_it_can_be_deleted(api):
    batch = api.submit({"scenarios": [small(), endless(), endless()]}, "/v1/batches")
    api.when(batch, lambda state: state["counts"]["succeeded"] and state["counts"]["running"])
    assert api.delete(batch["links"]["self"]).status_code == 409
    assert api.post(batch["links"]["cancel"]).json()["status"] == "cancelled"
    rows = api.get(batch["links"]["table"]).json()["rows"]
    assert [row["status"] for row in rows] == ["succeeded", "cancelled", "cancelled"]
    assert api.delete(batch["links"]["self"]).status_code == 204
    assert api.get(f"/v1/runs/{rows[0]['run_id']}").status_code == 404


def test_a_batch_posted_twice_with_one_key_is_made_once(api):
    headers = {"Idempotency-Key": uuid4().hex, "Prefer": "wait=60"}
    first, second = (api.post("/v1/batches", json={"scenarios": [small()]}, headers=headers) for _ in range(2))
    assert first.json()["id"] == second.json()["id"] == api.get("/v1/batches").json()["items"][0]["id"]


def test_runs_their_batch_and_its_table_count_serious_findings(api):
    batch = api.ended(api.submit({"scenarios": [doubtful(), small(), doubtful()]}, "/v1/batches"))
    for listed in (api.get(batch["links"]["table"]).json()["rows"], api.get(batch["links"]["runs"]).json()["items"]):
        assert [run["serious_findings"] for run in listed] == [1, 0, 1]
    assert batch["serious_findings"] == 2


def test_a_batch_streams_its_results_retries_its_failures_and_stays_failed(api):
    broken = small(fleet={"table": api.upload(b"crew\n1\n"), "sum_columns": ["guests"]})
    batch = api.ended(api.submit({"scenarios": [small(seed=1), broken, small(seed=2)]}, "/v1/batches?label=job"))
    lines = [json.loads(line) for line in api.get(batch["links"]["results"]).iter_lines()]
    assert [(line["index"], line["run"]["status"]) for line in lines] == [
        *enumerate(["succeeded", "failed", "succeeded"])
    ]
    assert (lines[1]["result"], lines[2]["result"]) == (None, api.get(lines[2]["run"]["links"]["result"]).json())

    headers = {"Idempotency-Key": uuid4().hex}
    retry, repeat = (api.ended(api.post(batch["links"]["retry"], headers=headers).json()) for _ in range(2))
    assert (retry["size"], retry["retry_of"], retry["labels"], retry) == (1, batch["id"], ["job"], repeat)
    again = api.get(retry["links"]["results"]).json()
    assert (again["index"], again["run"]["rerun_of"]) == (1, lines[1]["run"]["id"])
    assert again["run"]["error"] == lines[1]["run"]["error"]

    api.delete(lines[1]["run"]["links"]["self"])
    assert (api.now(batch)["status"], api.now(batch)["counts"]["failed"]) == ("failed", 0)
    assert "no failed run" in api.post(batch["links"]["retry"]).json()["detail"]


def test_a_download_breaks_off_if_its_batch_is_deleted_meanwhile(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_RUNS_AT_A_TIME", 1)
    with in_process(tmp_path) as api:
        batch = api.post("/v1/batches", json={"scenarios": [small(), small()]}).json()
        api.post(batch["links"]["cancel"])
        (row,) = api.database.rows(batches.batches.select())
        download = batches.runs_with_results(api.database, row)
        next(download)
        api.delete(batch["links"]["self"])
        with pytest.raises(Conflict, match="deleted"):
            next(download)


def test_two_paths_to_one_place_are_refused(tmp_path):
    sweep = {"scenario": small(notes=["a"]), "sweep": {"notes.0": ["b", "c"], "notes.00": ["d"]}}
    with in_process(tmp_path) as api:
        assert api.post("/v1/batches", json=sweep).json()["errors"][0]["field"] == "sweep.notes.0"
