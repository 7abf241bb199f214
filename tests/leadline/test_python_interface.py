import json
import os
import re
import subprocess
import sys
from decimal import Decimal
from uuid import uuid4

import httpx
import numpy as np
import pytest

import leadline
from engine import examples
from tests.deployment import small
from tests.servers import free_port
from tests.support import ROOT, environment, run

FLEET = {"table": {"file": "fleet.csv"}, "sum_columns": ["persons"]}


@pytest.fixture
def client(self_contained):
    with leadline.Client(self_contained.url, progress=False) as client:
        yield client


def python(script, folder):
    (folder / "script.py").write_text(script, encoding="utf-8")
    command = [sys.executable, "script.py"]
    return subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True, timeout=300)


def test_the_manual_works_as_typed(self_contained, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    done = python("".join(blocks).replace("http://127.0.0.1:8000", self_contained.url), tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.endswith("trials\n")
    assert "<svg" in (tmp_path / "tanker.html").read_text("utf-8")


def test_the_examples_are_those_of_the_service():
    assert [leadline.example(name) for name in examples.names()] == list(map(examples.example, examples.names()))


def test_a_file_gives_the_same_here_and_on_a_service(client, tmp_path):
    (tmp_path / "fleet.csv").write_text("persons\n1000\n2500\n")
    (tmp_path / "s.json").write_text(json.dumps(small(fleet=FLEET)))
    here, there = leadline.run(tmp_path / "s.json"), client.run(tmp_path / "s.json")
    client.close()
    assert here.data["gcaf_usd"] == run(small(fleet={"persons_on_board": [1000, 2500]}))["gcaf_usd"]
    assert (here.data, here.scenario, here.tables) == (there.data, there.scenario, there.tables)
    assert all(here.table(name).equals(there.table(name)) for name in here.tables)
    assert client.result(there.run_id).data == here.data


def test_text_in_a_table_stays_text(client):
    hazards = [{"name": name, "frequency_index": 3, "severity_index": 2} for name in ("007", "=1+1", '"><b>')]
    result = client.run({"kind": "risk_matrix", "hazards": hazards})
    assert any({"007", "=1+1"} < set(column) for name in result.tables for column in result.table(name))
    assert result._repr_html_().count("<") == 2


def test_a_sweep_comes_back_in_order(client):
    results = client.batch(small(), sweep={"lifetime_years": np.array([10, 20]), "seed": range(2)})
    assert [(r.scenario["lifetime_years"], r.scenario["seed"]) for r in results] == [(10, 0), (10, 1), (20, 0), (20, 1)]
    assert results[2].data["fleet"]["lives_saved"] == pytest.approx(2 * results[0].data["fleet"]["lives_saved"])


def test_a_batch_that_has_lost_a_run_gives_no_shifted_list(client, self_contained):
    first, _ = client.batch(small(), sweep={"seed": [1, 2]}, idempotency_key="lost")
    self_contained.api.delete(f"/v1/runs/{first.run_id}")
    with pytest.raises(leadline.RunFailed, match="1 of 2 runs were deleted"):
        client.batch(small(), sweep={"seed": [1, 2]}, idempotency_key="lost")


def test_an_empty_file_is_named(client, tmp_path):
    (tmp_path / "fleet.csv").touch()
    with pytest.raises(leadline.InputError, match=r"fleet\.csv is empty"):
        client.run(small(fleet=FLEET | {"table": {"file": tmp_path / "fleet.csv"}}))


def test_a_failed_run_keeps_the_rest_of_its_batch(client, tmp_path):
    (tmp_path / "fleet.csv").write_text("crew\n1000\n")
    broken = small(fleet=FLEET | {"table": {"file": tmp_path / "fleet.csv"}})
    with pytest.raises(leadline.RunFailed, match=r"1 of 2 .* fleet.table: .*'persons'") as caught:
        client.batch([small(), broken])
    assert (caught.value.results[0].data, caught.value.results[1]) == (run(small()), None)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"trials": 5}, "trials"),
        ({"fleet": FLEET}, "fleet.table"),
        ({"seed": np.nan}, "seed"),
        ({"notes": ["a", {"b"}]}, "notes.1"),
        ({"fleet": {1: 0, "1": 0}}, "fleet"),
    ],
)
def test_an_error_names_the_field(client, changes, field):
    for compute in (leadline.run, client.run):
        with pytest.raises(leadline.InputError) as caught:
            compute(small(**changes))
        assert caught.value.field == field


def test_numbers_of_any_type_stand_as_values_and_as_keys():
    model = leadline.example("iwrap-one-leg")
    plain = leadline.run(model | {"drift": {"towards": {"0": 0.5, "90": 0.25}}})
    towards = dict(zip(np.array([0, 90]), (Decimal("0.5"), np.longdouble(0.25)), strict=True))
    assert leadline.run(model | {"drift": {"towards": towards}}, progress=None).scenario == plain.scenario


@pytest.mark.parametrize("key", ["Ålesund", "job 7 ", 7])
def test_a_key_that_no_header_can_hold_is_named(client, key):
    with pytest.raises(leadline.InputError) as caught:
        client.run(small(), idempotency_key=key)
    assert caught.value.field == "idempotency_key"


def test_a_repeated_key_is_refused(client, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(small())[:-1] + ', "trials": 2000}')
    with pytest.raises(leadline.InputError, match="'trials' stands twice"):
        client.run(tmp_path / "s.json")


def test_a_lost_reply_makes_no_second_run(client, self_contained, monkeypatch):
    send, lost, name = httpx.Client.post, [], uuid4().hex

    def lossy(*arguments, **options):
        reply = send(*arguments, **options)
        if len(lost) < 2:
            lost.append(reply)
            raise httpx.ReadError("lost")
        return reply

    monkeypatch.setattr(httpx.Client, "post", lossy)
    result = client.run(small(name=name))
    assert [run["id"] for run in self_contained.api.get("/v1/runs").json()["items"] if run["name"] == name] == [
        result.run_id
    ]


def test_no_service_is_a_clear_error():
    with pytest.raises(leadline.ServiceError, match="leadline serve"):
        leadline.Client(f"http://127.0.0.1:{free_port()}", retry_for_s=0).run(small())


def test_a_users_own_modules_stop_only_the_local_run(self_contained, tmp_path):
    for name in ("api", "engine"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported')")
    script = f"""
import leadline
scenario = leadline.example("casualty_statistics-ferries")
print(leadline.Client({self_contained.url!r}).run(scenario))
leadline.run(scenario)
"""
    done = python(script, tmp_path)
    assert done.stdout == "<leadline.Result of casualty_statistics>\n"
    assert f"{os.sep}engine.py hides Leadline's package 'engine'" in done.stderr
