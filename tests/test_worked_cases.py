"""The reference cases beside the checkout, through the command line and the service."""

import os
import subprocess
import sys
import sysconfig

from engine.registry import kinds
from tests.support import environment, only_in_ci, shared


def check(script, *arguments):
    variables = environment()
    variables["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), variables["PATH"]])
    command = [sys.executable, shared(script), *arguments]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_cases_pass_through_the_command_line():
    check("check-cases", *kinds())


def test_the_cases_pass_through_the_service(production):
    check("check-cases", *kinds(), "--url", production.url)


@only_in_ci
def test_what_was_released_still_holds():
    check("check-promises")
