import subprocess
import sys

from tests.deployment import Deployment
from tests.support import only_in_ci


@only_in_ci
def test_schemathesis_finds_no_500_and_no_reply_that_breaks_the_document(tmp_path, postgres, broker):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = ["--checks", checks, "--seed", "1", "--max-examples", "10", "--request-timeout", "120"]
    options += ["--header", "X-API-Key: secret", "--header", "Prefer: wait=0", "--suppress-health-check", "all"]
    # The coverage phase tries every keyword of every schema, which takes too long for the bodies that hold scenarios.
    without_scenarios = ["--exclude-operation-id-regex", "create_run|create_batch|export_iwrap|validate_.*"]
    urls = {"database_url": postgres.new_database(), "broker_url": broker.url}
    with Deployment(tmp_path, api_keys="ann:secret", concurrency=1, max_run_s=1, **urls) as service:
        service.add_worker()
        service.api.get("/openapi.json")  # the first request builds it, and Schemathesis would not wait for that
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", *options]
        for phases in (["examples,fuzzing,stateful"], ["coverage", *without_scenarios]):
            done = subprocess.run([*command, "--phases", *phases], cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
        errors = [line for line in service.log_lines() if line["level"] == "error"]
        assert [line for line in errors if not line["logger"].startswith("celery")] == []  # limits end processes
