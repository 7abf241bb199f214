import json
import subprocess
import sys

import jsonschema_rs
import pytest

from engine import examples
from engine.registry import kinds
from tests.deployment import Deployment


@pytest.fixture(scope="module")
def document(self_contained):
    return self_contained.api.get("/openapi.json").json()


def validator(document, name):
    return jsonschema_rs.Draft202012Validator({"$ref": f"#/components/schemas/{name}", **document})


def test_every_kind_has_a_typed_scenario_and_result(document):
    for family in ("Scenario", "Result"):
        assert list(document["components"]["schemas"][family]["discriminator"]["mapping"]) == kinds()
    assert "HTTPValidationError" not in json.dumps(document)


@pytest.mark.parametrize("name", examples.names())
def test_an_example_runs_as_served_and_all_its_documents_follow_their_schemas(self_contained, document, name):
    api = self_contained.api
    scenario = api.get(f"/v1/examples/{name}").json()
    run = api.ended(api.submit(scenario))
    assert run["status"] == "succeeded", run["error"]
    validator(document, "Scenario").validate(scenario)
    validator(document, "Run").validate(run)
    validator(document, "Scenario").validate(api.get(run["links"]["scenario"]).json())
    validator(document, "Result").validate(api.get(run["links"]["result"]).json())


def test_schemathesis_finds_no_500_and_no_reply_that_breaks_the_document(tmp_path, postgres, broker):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = ["--checks", checks, "--seed", "1", "--max-examples", "15", "--request-timeout", "120"]
    options += ["--header", "X-API-Key: secret", "--header", "Prefer: wait=0", "--suppress-health-check", "all"]
    # The coverage phase tries every keyword of every schema, which takes too long for the bodies that hold scenarios.
    without_scenarios = ["--exclude-operation-id-regex", "create_run|create_batch|export_iwrap"]
    urls = {"database_url": postgres.new_database(), "broker_url": broker.url}
    with Deployment(tmp_path, api_keys="ann:secret", concurrency=1, max_run_s=1, **urls) as service:
        service.add_worker()
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", *options]
        for phases in (["examples,fuzzing,stateful"], ["coverage", *without_scenarios]):
            done = subprocess.run([*command, "--phases", *phases], cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
        assert [line for line in service.log_lines() if line["level"] == "error"] == []
