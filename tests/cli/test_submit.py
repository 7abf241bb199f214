import csv
import json
import subprocess
from uuid import uuid4

from tests.deployment import doubtful, small
from tests.servers import eventually, free_port
from tests.support import LEADLINE, environment, leadline, run


def write(folder, name, document):
    (folder / f"{name}.json").write_text(json.dumps(document))


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def test_an_interrupted_folder_is_finished_without_duplicating_runs(tmp_path, self_contained):
    mark = uuid4().hex
    (tmp_path / "fleet.csv").write_text("persons\n1000\n2500\n")
    fleet = {"table": {"file": "fleet.csv"}, "sum_columns": ["persons"]}
    for seed in range(12):
        write(tmp_path, f"s{seed}", small(name=mark, seed=seed, trials=300_000, fleet=fleet))

    def runs():
        return [run for run in self_contained.api.get("/v1/runs").json()["items"] if run["name"] == mark]

    arguments = ["submit", str(tmp_path), "--wait", "--url", self_contained.url]
    with subprocess.Popen([*LEADLINE, *arguments], env=environment(), stdout=subprocess.DEVNULL) as first:
        eventually(runs, every_s=0.01)
        first.kill()
    assert leadline(*arguments).returncode == 0
    assert len(runs()) == len(summary(tmp_path / "results")) == 12
    inline = run(small(seed=7, trials=300_000, fleet={"persons_on_board": [1000, 2500]}))
    assert json.loads((tmp_path / "results" / "s7.json").read_text())["gcaf_usd"] == inline["gcaf_usd"]

    write(tmp_path, "s7", small(name=mark, trials=-1))
    write(tmp_path, "s8", small(name=mark))
    done = leadline(*arguments)
    assert (done.returncode, len(runs())) == (2, 13)
    assert "s7.json: trials" in done.stderr
    assert summary(tmp_path / "results")["s7.json"]["status"] == "refused"
    assert not (tmp_path / "results" / "s7.json").exists()


def test_a_batch_file_gives_its_table_and_a_label_runs_it_anew(tmp_path, self_contained):
    write(tmp_path, "sweep", {"scenario": doubtful(), "sweep": {"seed": [1, 2]}})
    ids = []
    for label in ("a", "a", "b"):
        done = leadline("submit", "sweep.json", "--out", "out", "--label", label, cwd=tmp_path, url=self_contained.url)
        assert done.returncode == 0, done.stderr
        ids.append(summary(tmp_path / "out")["sweep.json"]["id"])
    assert ids[0] == ids[1] != ids[2]
    assert (tmp_path / "out" / "sweep.table.csv").read_text().count("succeeded") == 2
    assert "2 serious findings" in done.stdout
    assert summary(tmp_path / "out")["sweep.json"]["serious_findings"] == "2"

    write(tmp_path, "sweep", {"scenario": small(), "sweep": {"trials": [-1]}})
    assert leadline("submit", "sweep.json", "--out", "out", cwd=tmp_path, url=self_contained.url).returncode == 2
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["summary.csv"]


def test_results_never_replace_their_scenarios(tmp_path, self_contained):
    write(tmp_path, "a", small())
    done = leadline("submit", tmp_path, "--out", tmp_path, url=self_contained.url)
    assert (done.returncode, json.loads((tmp_path / "a.json").read_text())) == (2, small())


def test_no_service_is_one_clear_message(tmp_path):
    done = leadline("submit", tmp_path, "--url", f"http://127.0.0.1:{free_port()}")
    assert (done.returncode, "leadline serve" in done.stderr) == (2, True)


def test_results_replace_no_scenario_and_no_data(tmp_path, self_contained):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "summary.csv").write_text("persons\n1000\n")
    write(tmp_path, "a", small(fleet={"table": {"file": "other/summary.csv"}, "sum_columns": ["persons"]}))
    for folder in (tmp_path, tmp_path / "other"):
        write(folder, "b", small())
    for file, kept in (("a.json", "summary.csv"), ("b.json", "b.json")):
        before = (tmp_path / "other" / kept).read_text()
        done = leadline("submit", file, "--out", "other", cwd=tmp_path, url=self_contained.url)
        assert (done.returncode, kept in done.stderr, (tmp_path / "other" / kept).read_text()) == (2, True, before)


def test_a_repeated_batch_that_has_lost_a_run_says_so(tmp_path, self_contained):
    write(tmp_path, "sweep", {"scenario": small(), "sweep": {"seed": [1, 2]}})
    arguments = ("submit", "sweep.json", "--wait", "--label", "lost", "--label", "a run")
    assert leadline(*arguments, cwd=tmp_path, url=self_contained.url).returncode == 0
    run, _ = self_contained.api.get("/v1/runs", params={"label": ["lost", "a run"]}).json()["items"]
    self_contained.api.delete(run["links"]["self"])
    done = leadline(*arguments, cwd=tmp_path, url=self_contained.url)
    assert (done.returncode, "1 run of this batch had been deleted" in done.stdout) == (1, True)
