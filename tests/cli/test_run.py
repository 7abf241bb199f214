import json
import subprocess
import sys

import pytest

from engine import examples
from tests.deployment import small
from tests.support import LEADLINE, environment, leadline


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "fleet.csv").write_text("persons\n1000\n2500\n")
    scenario = small(name="[bold]=1+1\x1b[2J", fleet={"table": {"file": "fleet.csv"}, "sum_columns": ["persons"]})
    (tmp_path / "case" / "a.json").write_text(json.dumps(scenario), encoding="utf-16")
    return tmp_path


def test_run_finds_files_beside_the_scenario_and_writes_its_views(folder):
    done = leadline("run", "case/a.json", "--report", "a.html", "--tables", "tables", cwd=folder)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "[bold]=1+1?[2J")
    assert "<svg" in (folder / "a.html").read_text()
    assert list((folder / "tables").glob("*.csv"))
    assert not (folder / "leadline-data").exists()


def test_the_report_is_written_even_if_nobody_reads_the_summary(folder):
    command = [*LEADLINE, "run", "case/a.json", "--report", "a.html"]
    with subprocess.Popen(command, cwd=folder, env=environment(), stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert "<svg" in (folder / "a.html").read_text()


def test_a_stored_scenario_runs_with_its_data_named_by_option(folder, self_contained):
    api = self_contained.api
    fleet = {"table": api.upload((folder / "case" / "fleet.csv").read_bytes()), "sum_columns": ["persons"]}
    run = api.ended(api.submit(small(fleet=fleet)))
    stored = api.get(run["links"]["scenario"]).text
    assert "--data" in leadline("run", "-", stdin=stored).stderr
    done = leadline("run", "-", "--json", "--data", folder / "case" / "fleet.csv", stdin=stored)
    assert done.stdout == api.get(run["links"]["result"]).text


@pytest.mark.parametrize(
    ("arguments", "stdin", "words"),
    [
        (["run", "absent.json"], None, "absent.json: No such file"),
        (["run", "."], None, "Is a directory"),
        (["run", "-"], "{", "line 1"),
        (["run", "-"], '{"kind": "gcaf", "fleet": {"table": {"file": "none.csv"}}}', "fleet.table: cannot read"),
        (["run", "-", "--report", "no/where.html"], "{}", "no folder"),
        (["examples", "none"], None, "gcaf-cruise"),
        (["worker"], None, "LEADLINE_BROKER_URL"),
    ],
)
def test_bad_input_gives_one_message_and_status_2(tmp_path, arguments, stdin, words):
    done = leadline(*arguments, cwd=tmp_path, stdin=stdin)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert words in done.stderr


def test_examples_are_listed_and_printed():
    assert [line.split()[0] for line in leadline("examples").stdout.splitlines()] == examples.names()
    assert json.loads(leadline("examples", "gcaf-ropax").stdout) == examples.example("gcaf-ropax")


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "cli", "--help"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert "serve" in done.stdout
    assert [name for name in ("numpy", "pydantic", "sqlalchemy", "fastapi", "celery") if name in done.stderr] == []


def test_a_whole_study_gives_the_same_bytes_whatever_the_threads_and_the_hash_seed():
    scenario = json.dumps(examples.example("study-strait")).encode()

    def result(threads):
        variables = environment(threads=threads) | dict.fromkeys(("POLARS_MAX_THREADS", "PYTHONHASHSEED"), threads)
        return subprocess.check_output([*LEADLINE, "run", "-", "--json"], input=scenario, env=variables)

    assert result("1") == result("5")
