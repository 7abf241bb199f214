"""Helpers that tests of any package share."""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from engine.context import Context
from engine.limits import Limits
from engine.running import execute, prepare, result_bytes
from leadline._computing import locate
from leadline._scenarios import Files

ROOT = Path(__file__).resolve().parent.parent
LEADLINE = [sys.executable, "-P", "-m", "cli"]

only_in_ci = pytest.mark.skipif(not os.environ.get("CI"), reason="it takes over a minute; set CI=true to run it")


def unavailable(reason):
    """Skip for want of something that CI always has."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared(relative):
    """A path in the folder of reference cases and real data beside the checkout, which is not part of it."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent")
    return path


def run_stored(document, resolver=None, **context):
    """The stored scenario and result of a document, as bytes. It may hold {"file": absolute path}."""
    files = Files()
    document = files.linked(document, Path())
    prepared = prepare(document, context.get("limits", Limits()), resolver)
    return prepared.content, result_bytes(execute(prepared.content, Context(locate=partial(locate, files), **context)))


def run(document, resolver=None, **context):
    """The result of a document as parsed JSON, by the path that a worker takes."""
    return json.loads(run_stored(document, resolver, **context)[1])


def found(result, severity=None):
    """The codes of a result's findings, or of those with one severity."""
    return {each["code"] for each in result["findings"] if severity in (None, each["severity"])}


def environment(**settings):
    """This process's environment with only the given Leadline settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("LEADLINE_")}
    return {**kept, "PYTHONPATH": str(ROOT), **{f"LEADLINE_{k.upper()}": str(v) for k, v in settings.items()}}


def leadline(*arguments, cwd=None, stdin=None, **settings):
    """Run the command and return the finished process."""
    command = [*LEADLINE, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, input=stdin, env=environment(**settings), capture_output=True, text=True, timeout=300
    )
