"""`leadline submit`: send scenario files to a service, and collect the results."""

import json
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import leadline
from cli.scenario_files import is_batch, read_scenario
from engine.documents import canonical, sha256
from engine.errors import InputError, InputErrors
from engine.wording import counted
from leadline._connection import Connection
from leadline._progress import Show, printable, progress_display
from leadline._scenarios import Files
from reports.spreadsheet import to_csv
from reports.wording import cell_text
from store.settings import load_settings


@dataclass
class _Job:
    """One file, and the run or batch that it became."""

    path: Path
    document: Any
    state: dict[str, Any] = field(default_factory=dict)
    is_repeat: bool = False
    refusal: str | None = None

    @property
    def is_batch(self) -> bool:
        return is_batch(self.document)

    @property
    def route(self) -> str:
        return "/v1/batches" if self.is_batch else "/v1/runs"

    @property
    def address(self) -> str:
        return f"{self.route}/{self.state['id']}"

    @property
    def status(self) -> str:
        return "refused" if self.refusal else str(self.state["status"])

    @property
    def serious_findings(self) -> int | None:
        return self.state.get("serious_findings")

    @property
    def deleted_runs(self) -> int:
        """Of a batch that was submitted before."""
        return int(self.state["size"] - sum(self.state["counts"].values())) if "counts" in self.state else 0

    @property
    def error(self) -> str | None:
        if self.deleted_runs:
            return f"{counted(self.deleted_runs, 'run')} of this batch had been deleted: a new --label runs it anew"
        return self.refusal or (self.state.get("error") or {}).get("message")


def submit(paths: Sequence[Path], client: Connection, labels: Sequence[str], *, wait: bool, out: Path | None) -> int:
    """Gives the exit status: 2 if a file was refused, 1 if a run failed, or was cancelled or deleted."""
    client.get("/v1/runs?limit=1")  # a wrong URL or key is told before any file is read
    if wait and out is None and len(paths) == 1 and paths[0].is_dir():
        out = paths[0] / "results"
    files = Files()
    jobs = _read(paths, files)
    if out:
        _prepare_folder(out, jobs, files)
    with progress_display() as show:
        client.upload(files, show)
        for done, job in enumerate(jobs):
            show(done / len(jobs), f"submitted {done:,} of {len(jobs):,}")
            _post(client, job, labels)
        if wait or out:
            _collect(client, [job for job in jobs if not job.refusal], out, show)
    _report(client, jobs, out)
    statuses = {job.status for job in jobs}
    incomplete = statuses & {"failed", "cancelled"} or any(job.deleted_runs for job in jobs)
    return 2 if "refused" in statuses else 1 if incomplete else 0


def _read(paths: Sequence[Path], files: Files) -> list[_Job]:
    """Every scenario in the given files and folders. Nothing is sent if one cannot be read."""
    listed = [each for path in paths for each in (_scenario_files(path) if path.is_dir() else [path])]
    limits, jobs, faults = load_settings(), [], {}
    for path in dict.fromkeys(listed):
        try:
            jobs.append(_Job(path, read_scenario(path, files, limits)))
        except (InputError, leadline.InputError) as error:
            faults[path] = InputError(str(error), str(path))
    data = {path.resolve() for path in files.paths.values()}  # a .json file that a scenario names is its data
    if unread := [fault for path, fault in faults.items() if path.resolve() not in data]:
        raise InputErrors(unread)
    return [job for job in jobs if job.path.resolve() not in data]


def _scenario_files(folder: Path) -> list[Path]:
    found = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".json" and path.name[0] != ".")
    if not found:
        raise InputError(f"{folder} holds no .json file")
    return found


def _prepare_folder(out: Path, jobs: Sequence[_Job], files: Files) -> None:
    if any(job.path.resolve().parent == out.resolve() for job in jobs):
        raise InputError(f"{out} holds the scenarios, which the results would replace: give another --out")
    for stem, count in Counter(job.path.stem for job in jobs).items():
        if count > 1:
            raise InputError(f"{count} files are called {stem}, and would share one result file: rename them")
    results = [out / f"{job.path.stem}{suffix}" for job in jobs for suffix in (".json", ".table.csv")]
    data = {path.resolve() for path in files.paths.values()}
    for path in (*results, out / "summary.csv"):
        if path.resolve() in data or _is_scenario(path):
            raise InputError(f"{path} is a scenario or its data, which a result would replace: give another --out")
    out.mkdir(parents=True, exist_ok=True)
    for path in results:  # what an earlier version of a file gave must not pass for its own
        path.unlink(missing_ok=True)


def _is_scenario(path: Path) -> bool:
    """Or a batch. A result has a kind too, but also warnings."""
    with suppress(OSError, ValueError, RecursionError):
        document = json.loads(path.read_bytes())
        return isinstance(document, dict) and ("kind" in document or is_batch(document)) and "warnings" not in document
    return False


def _post(client: Connection, job: _Job, labels: Sequence[str]) -> None:
    """The idempotency key stands for the file's name and content, so a repeat finds the same run."""
    key = "submit-" + sha256(ascii([*(labels or [""]), job.path.name]).encode() + canonical(job.document))
    query = urlencode([("label", label) for label in labels if 0 < len(label) <= 200 and label.isprintable()])
    try:
        reply = client.post(f"{job.route}?{query}".rstrip("?"), job.document, key)
    except leadline.InputError as error:
        job.refusal = str(error)
    else:
        job.state, job.is_repeat = reply.json(), "idempotent-replayed" in reply.headers


def _collect(client: Connection, jobs: Sequence[_Job], out: Path | None, show: Show) -> None:
    for done, job in enumerate(jobs):

        def of_all(fraction: float, message: str, done: int = done, name: str = job.path.name) -> None:
            show((done + fraction) / len(jobs), f"{done:,} of {len(jobs):,} ended; {name}: {message}")

        job.state = client.wait(job.address, job.state, of_all)
        if out and job.is_batch:
            table = client.get(f"{job.address}/table", {"Accept": "text/csv"})
            _write(out / f"{job.path.stem}.table.csv", table.content)
        elif out and job.status == "succeeded":
            _write(out / f"{job.path.stem}.json", client.get(f"{job.address}/result").content)


def _write(path: Path, content: bytes) -> None:
    """An interruption leaves no half-written file under the final name."""
    partial = path.with_name(path.name + ".part")
    partial.write_bytes(content)
    partial.replace(path)


def _report(client: Connection, jobs: Sequence[_Job], out: Path | None) -> None:
    for job in jobs:
        if job.refusal:
            print(printable(f"error: {job.path}: {job.refusal}"), file=sys.stderr)
            continue
        print(printable(f"{job.path}  {job.status}  {client.url}{job.address}  {job.error or ''}".strip()))
        if job.serious_findings:
            print(f"  {counted(job.serious_findings, 'serious finding')}: read the report before you use the figures")
        if len(jobs) == 1:
            for path, value in (job.state.get("headline") or {}).items():
                print(printable(f"  {path}: {cell_text(value)}"))
    if repeats := sum(job.is_repeat for job in jobs):
        earlier = counted(repeats, "file was", "files were")
        print(f"{earlier} submitted before and not run again; a new --label runs them anew.", file=sys.stderr)
    if out:
        _write_summary(jobs, out)
        print(f"The results and summary.csv are in {out}.", file=sys.stderr)


def _write_summary(jobs: Sequence[_Job], out: Path) -> None:
    headlines = [job.state.get("headline") or {} for job in jobs]
    figures = list(dict.fromkeys(path for headline in headlines for path in headline))
    columns = ["file", "id", "status", *(f"result.{path}" for path in figures), "serious_findings", "error"]
    rows = [
        [job.path.name, job.state.get("id"), job.status, *map(headline.get, figures), job.serious_findings, job.error]
        for job, headline in zip(jobs, headlines, strict=True)
    ]
    _write(out / "summary.csv", to_csv(columns, rows))
