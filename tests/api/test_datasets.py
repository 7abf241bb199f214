import hashlib
from uuid import uuid4

import numpy as np

from tests.deployment import small


def fleet_of(dataset):
    return {"table": dataset, "sum_columns": ["crew", "guests"]}


def test_a_file_of_several_chunks_comes_back_whole_and_is_stored_once(api):
    content = np.random.default_rng(1).bytes(3_500_000)
    first, second = (api.post("/v1/datasets?name=船.bin", content=iter([content[:7], content[7:]])) for _ in range(2))
    assert first.json() == second.json() == api.get(first.headers["Location"]).json()
    assert (first.json()["id"], first.json()["name"]) == (hashlib.sha256(content).hexdigest(), "船.bin")
    assert api.get(first.headers["Location"] + "/content").content == content
    assert [item["id"] for item in api.get("/v1/datasets").json()["items"]].count(first.json()["id"]) == 1


def test_an_uploaded_fleet_gives_the_result_of_the_same_fleet_inline(api):
    dataset = api.upload("Ship;Crew;Guests\nÅland;100;900\nSkåne;500;2000\n".encode("cp1252"))
    inline = api.result(small(fleet={"persons_on_board": [1000, 2500]}))
    assert api.result(small(fleet=fleet_of(dataset)))["gcaf_usd"] == inline["gcaf_usd"]


def test_a_dataset_cannot_be_deleted_while_a_run_uses_it(api):
    dataset = api.upload(f"name,crew,guests\n{uuid4()},100,900\n".encode())
    run, path = api.ended(api.submit(small(fleet=fleet_of(dataset)))), f"/v1/datasets/{dataset['dataset']}"
    refusal = api.delete(path)
    assert refusal.status_code == 409
    assert run["id"] in refusal.json()["detail"]
    assert [api.delete(each).status_code for each in (run["links"]["self"], path, path)] == [204, 204, 404]


def test_a_file_without_the_column_fails_the_run_by_name(api):
    run = api.ended(api.submit(small(fleet=fleet_of(api.upload(b"crew,passengers\n1,2\n")))))
    assert (run["status"], run["error"]["code"]) == ("failed", "invalid_input")
    assert "guests" in run["error"]["message"]


def test_a_form_or_an_empty_body_is_refused(api):
    for reply in (api.post("/v1/datasets", files={"file": b"a,b"}), api.post("/v1/datasets")):
        assert reply.status_code == 422
        assert "--data-binary" in reply.json()["detail"]
