"""The compose file's own commands, settings and health checks, as local processes. No image is built."""

import re
import subprocess
import sys
from contextlib import ExitStack, closing

import yaml

from tests.deployment import Api, small
from tests.servers import Postgres, Process, Redis, eventually, free_port
from tests.support import LEADLINE, ROOT, environment

DOT_ENV = {"POSTGRES_PASSWORD": "p@ss/word: 100%", "LEADLINE_API_KEYS": "ann:secret-of-ann"}
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def interpolated(text):
    return re.sub(r"\$\{(\w+)[^}]*\}", lambda match: DOT_ENV[match[1]], text)


def test_the_compose_services_complete_a_run(tmp_path):
    database = SERVICES["postgres"]["environment"]
    with ExitStack() as stack:
        postgres = stack.enter_context(
            closing(Postgres(database["POSTGRES_USER"], interpolated(database["POSTGRES_PASSWORD"])))
        )
        postgres.new_database(database["POSTGRES_DB"])
        broker, port = stack.enter_context(closing(Redis(tmp_path))), free_port()
        here = {"@postgres:": "@127.0.0.1:", "//redis:": "//127.0.0.1:", "0.0.0.0": "127.0.0.1"}
        here |= {"5432": postgres.port, "6379": broker.port, "8000": port}

        def local(text):
            return re.sub("|".join(map(re.escape, here)), lambda match: str(here[match[0]]), interpolated(text))

        def launch(name, command):
            program = {"leadline": LEADLINE, "python": [sys.executable]}.get(command[0], command[:1])
            variables = {key: local(value) for key, value in SERVICES[name].get("environment", {}).items()}
            variables = environment(concurrency=1) | variables | {"TMPDIR": str(tmp_path)}
            return [*program, *map(local, command[1:])], {"env": variables, "cwd": tmp_path}

        def succeeds(name, command):
            arguments, options = launch(name, command)
            return subprocess.run(arguments, capture_output=True, **options).returncode == 0

        def is_healthy(name):
            return succeeds(name, SERVICES[name]["healthcheck"]["test"][1:])

        assert [is_healthy(name) for name in ("postgres", "redis", "worker")] == [True, True, False]
        assert succeeds("migrate", SERVICES["migrate"]["command"])
        for name in ("api", "worker"):
            arguments, options = launch(name, SERVICES[name]["command"])
            stack.callback(Process(arguments, tmp_path / f"{name}.log", **options).kill)
            eventually(lambda name=name: is_healthy(name), every_s=0.5)
        with Api(f"http://127.0.0.1:{port}", "secret-of-ann") as api:
            assert api.result(small())["gcaf_usd"]["median"] > 0


def test_no_password_is_baked_in_and_the_image_does_not_run_as_root():
    settings = [item for service in SERVICES.values() for item in service.get("environment", {}).items()]
    secrets = [value for name, value in settings if "PASSWORD" in name or "KEYS" in name]
    assert secrets
    assert all(value.startswith("${") for value in secrets)
    assert int(re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)[-1]) > 0
