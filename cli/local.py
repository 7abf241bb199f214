"""`leadline run`: one scenario, computed in this process."""

import gc
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cli.scenario_files import LocalFiles
from cli.terminal import print_summary, progress_display
from engine.context import Context
from engine.documents import canonical
from engine.errors import InputError
from engine.running import Prepared, execute, prepare, result_bytes, versions
from reports.spreadsheet import to_csv
from reports.stored import load
from reports.view import View, view_of
from store.feeds import fetch_feed
from store.settings import Settings, load_settings


@dataclass(frozen=True)
class Outputs:
    as_json: bool
    report: Path | None
    geojson: Path | None
    tables: Path | None


@dataclass(frozen=True)
class _LocalResolver:
    settings: Settings

    def result(self, run_id: str) -> Any:
        raise InputError("a stored run can only be read by the service that holds it: use `leadline submit`")

    def feed(self, name: str) -> bytes:
        return fetch_feed(self.settings, name)


def run_file(path: Path, data: Sequence[Path], outputs: Outputs) -> None:
    settings, files = load_settings(), LocalFiles()
    for target in (outputs.report, outputs.geojson):
        if target and not target.parent.is_dir():
            raise InputError(f"cannot write {target}: there is no folder {target.parent}")
    for file in data:
        files.add(file)
    prepared = prepare(files.read_scenario(path, settings), settings, _LocalResolver(settings))
    with progress_display() as show:
        context = Context(
            on_progress=lambda fraction, message, _: show(fraction, message),
            locate=files.locate,
            limits=settings,
            threads=settings.threads,
        )
        result_json = result_bytes(execute(prepared.content, context))
    if outputs == Outputs(True, None, None, None):
        sys.stdout.buffer.write(result_json)
        return
    scenario, result = load(prepared.content, result_json)
    view = view_of(scenario, result)
    try:  # files first, since a reader such as `head` may close standard output early
        _write_files(prepared, result_json, view, outputs)
    finally:
        if outputs.as_json:
            sys.stdout.buffer.write(result_json)
        else:
            print_summary(scenario.name, view, result.warnings)


def _write_files(prepared: Prepared, result_json: bytes, view: View, outputs: Outputs) -> None:
    if outputs.report:
        from reports.page import render

        gc.freeze()  # plots make much garbage, and each collection would go through all the libraries' objects
        outputs.report.write_text(render(prepared.content, result_json, versions()), encoding="utf-8")
    if outputs.tables:
        outputs.tables.mkdir(parents=True, exist_ok=True)
        for table in view.tables():
            (outputs.tables / f"{table.name}.csv").write_bytes(to_csv(table.columns, table.rows))
    if outputs.geojson:
        if view.geojson is None:
            raise InputError(f"this {prepared.kind} result has no map to write to {outputs.geojson}")
        outputs.geojson.write_bytes(canonical(view.geojson()))
