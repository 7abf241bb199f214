"""The built wheel, installed outside the checkout with only its declared dependencies."""

import subprocess
import sys

from engine import examples
from tests.deployment import Api
from tests.servers import Process, free_port
from tests.support import ROOT, environment, only_in_ci

SLOW_KINDS = ("optimise_r", "study")
SCRIPT = """
import sys, leadline
scenario = leadline.example("casualty_statistics-ferries")
here, there = leadline.run(scenario), leadline.Client(sys.argv[1]).run(scenario)
assert here.data == there.data and "<svg" in here.report() and here.table(next(iter(here.tables))).height
"""


@only_in_ci
def test_the_wheel_serves_and_completes_the_examples(tmp_path):
    variables = {name: value for name, value in environment(concurrency=1).items() if name != "PYTHONPATH"}
    options, programs = {"cwd": tmp_path, "env": variables | {"TMPDIR": str(tmp_path)}}, tmp_path / "venv" / "bin"

    def call(*command):
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stdout + done.stderr

    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    call(sys.executable, "-m", "venv", "venv")
    call(programs / "pip", "install", "--constraint", ROOT / "constraints.txt", *tmp_path.glob("*.whl"))

    port = free_port()
    server = Process([programs / "leadline", "serve", "--port", port], tmp_path / "log", **options)
    try:
        with Api(f"http://127.0.0.1:{port}") as api:
            api.wait_for(server)
            assert [item["name"] for item in api.get("/v1/examples").json()["items"]] == examples.names()
            for name in (name for name in examples.names() if not name.startswith(SLOW_KINDS)):
                run = api.ended(api.submit(api.get(f"/v1/examples/{name}").json()))
                assert run["status"] == "succeeded", (name, run["error"])
            assert {api.get(path).status_code for path in ("/", "/docs", run["links"]["report"])} == {200}
        (tmp_path / "script.py").write_text(SCRIPT)
        call(programs / "python", "script.py", f"http://127.0.0.1:{port}")
    finally:
        server.kill()
