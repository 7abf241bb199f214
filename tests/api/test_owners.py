"""Labels, read-only keys, the limit on stored bytes, and the log of changes."""

import json
import logging

import pytest

from store.logs import _JsonFormatter
from tests.deployment import in_process, small

KEYS = {"api_keys": "ann:of-ann,bob:of-bob", "read_only_keys": "ann:looking"}


@pytest.fixture
def api(empty_database, tmp_path):
    url = empty_database.settings.database_url
    with in_process(tmp_path, database_url=url, max_stored_bytes="100000,bob:9000", **KEYS) as client:
        client.headers["X-API-Key"] = "of-ann"
        yield client


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "api")
    caplog.handler.setFormatter(_JsonFormatter())
    return lambda: [line for line in map(json.loads, caplog.text.splitlines()) if line["message"] != "request"]


def test_runs_and_batches_are_found_by_label_name_and_date(api):
    def names(route="runs", **query):
        return [item["name"] for item in api.get(f"/v1/{route}", params=query).raise_for_status().json()["items"]]

    first = api.post("/v1/runs", params={"label": ["job=7", "旅客船", "job=7"]}, json=small(name="Ferry 100%")).json()
    batch = {"name": "Tankers", "scenarios": [small(name="Suezmax")]}
    second = api.post("/v1/batches", params={"label": "job=7"}, json=batch).json()
    plain = api.post("/v1/runs", json=small(name="Ferry 100%")).json()
    assert (first["labels"], second["labels"], plain["labels"]) == (["job=7", "旅客船"], ["job=7"], [])
    assert first["scenario_sha256"] == plain["scenario_sha256"]

    assert names(label="job=7") == ["Suezmax", "Ferry 100%"]
    assert names(label=["job=7", "旅客船"]) == ["Ferry 100%"]
    assert names(label="job") == names(label="JOB=7") == names(name="_") == names("batches", label="旅客船") == []
    assert names(name="fERRY") == names(name="%") == ["Ferry 100%"] * 2
    assert names("batches", label="job=7", name="tank", created_after="2020-01-01") == ["Tankers"]
    assert names(created_after=second["created_at"], created_before=plain["created_at"]) == ["Suezmax"]
    assert names(created_before=first["created_at"]) == []
    assert api.get("/v1/runs", params={"label": "job=7"}, headers={"X-API-Key": "of-bob"}).json()["items"] == []

    api.post(first["links"]["cancel"])
    assert api.post(first["links"]["rerun"]).json()["labels"] == first["labels"]
    assert api.post("/v1/runs", params={"label": "a\0"}, json=small()).json()["errors"][0]["field"] == "label.0"


def test_a_filter_or_label_that_would_be_misread_is_refused(api):
    for query in ("created_after=2027", "created_before=20271219", "labels=a", "createdAfter=2027-01-01", "label=%E9"):
        assert api.get(f"/v1/runs?{query}").json()["errors"][0]["field"] == query.split("=")[0]
    assert api.post("/v1/runs?labels=a", json=small()).status_code == 422
    assert api.get("/v1/runs?_=1&limit=5").json()["items"] == []


def test_a_name_is_found_in_either_case_beyond_ascii(tmp_path):
    with in_process(tmp_path) as api:
        run = api.post("/v1/runs", json=small(name="ÅLAND")).json()
        assert api.get("/v1/runs", params={"name": "åland"}).json()["items"] == [run]


def test_a_read_only_key_reads_and_checks_and_changes_nothing(api, log):
    run = api.post("/v1/runs", json=small()).json()
    paths = api.get("/openapi.json").json()["paths"]
    api.headers["X-API-Key"] = "looking"
    assert api.get(run["links"]["self"]).json() == run
    assert api.post("/v1/scenarios/validate", json=small()).status_code == 200
    stored = ("/v1/runs", "/v1/batches", "/v1/datasets")
    changes = [(how, path) for path in paths for how in paths[path] if how != "get" and path.startswith(stored)]
    assert [path for how, path in changes if api.request(how, path).status_code != 403] == ["/v1/batches/validate"]
    assert api.get("/v1/runs", headers={"X-API-Key": "mistyped"}).status_code == 401
    refused = [line["owner"] for line in log() if line["message"] == "key refused"]
    assert refused == ["ann"] * (len(changes) - 1) + [None]
    assert "mistyped" not in json.dumps(log())


def test_every_change_is_logged_with_its_owner_and_id(api, log):
    expected = []
    for noun, route, body in (("run", "runs", small()), ("batch", "batches", {"scenarios": [small()]})):
        made = api.post(f"/v1/{route}", json=body).json()
        api.post(made["links"]["cancel"])
        api.post(made["links"]["cancel"])  # this changes nothing
        api.delete(made["links"]["self"])
        expected += [(f"{noun} {verb}", made["id"]) for verb in ("accepted", "cancelled", "deleted")]
    dataset_id = api.post("/v1/datasets", content=b"a").json()["id"]
    api.delete(f"/v1/datasets/{dataset_id}")
    expected += [("dataset uploaded", dataset_id), ("dataset deleted", dataset_id)]
    lines = [line for line in log() if line.get("owner") == "ann"]
    assert [(line["message"], line[line["message"].split()[0] + "_id"]) for line in lines] == expected


def test_an_owner_who_stores_too_much_is_refused_until_something_is_deleted(api):
    scenario, bob = small(fleet={"persons_on_board": [1000]}), {"X-API-Key": "of-bob"}
    run = api.post("/v1/runs", json=scenario, headers=bob).json()
    room = 9000 - len(api.get(run["links"]["scenario"], headers=bob).content)
    assert api.post("/v1/datasets", content=bytes(room + 1), headers=bob).status_code == 413
    file = api.post("/v1/datasets", content=bytes(room), headers=bob)
    assert api.post("/v1/datasets", content=bytes(room), headers=bob).json() == file.json()
    api.post(run["links"]["cancel"], headers=bob)
    for path, body in (
        ("/v1/runs", scenario),
        ("/v1/batches", {"scenarios": [scenario]}),
        (run["links"]["rerun"], None),
    ):
        reply = api.post(path, json=body, headers=bob)
        assert (reply.status_code, "LEADLINE_MAX_STORED_BYTES" in reply.json()["detail"]) == (413, True)
    assert api.post("/v1/datasets", content=bytes(50_000)).status_code == 201
    api.delete(run["links"]["self"], headers=bob)
    assert api.post("/v1/runs", json=scenario, headers=bob).status_code == 202
