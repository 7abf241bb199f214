"""The only module of this package that imports the engine."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from engine import errors
from engine.context import Context
from engine.documents import canonical, parse
from engine.examples import bundled_datasets
from engine.model import Result, Scenario
from engine.running import execute, prepare, result_bytes, versions
from leadline._errors import InputError, refusal
from leadline._progress import Show
from leadline._scenarios import Files
from reports.cover import Cover, Source
from reports.stored import load
from reports.view import View, view_of
from store.feeds import fetch_feed
from store.settings import Settings, load_settings


@dataclass
class Computed:
    """A scenario and its result, in the bytes that a service would store."""

    scenario_json: bytes
    result_json: bytes
    day: datetime.date = field(default_factory=datetime.date.today)

    @cached_property
    def models(self) -> tuple[Scenario, Result]:
        return load(self.scenario_json, self.result_json)

    @cached_property
    def view(self) -> View:
        return view_of(*self.models)

    def file(self, name: str, **cover: Any) -> bytes:
        """Each writer is imported when it is needed, since their libraries take a while to load."""
        source = Source(self.scenario_json, self.result_json, versions(), cover=Cover(**{"date": self.day} | cover))
        if name == "report":
            from reports.page import render

            return render(self.scenario_json, self.result_json, versions(), cover=source.cover).encode()
        if name == "report.docx":
            from reports.office.word import word_file

            return word_file(source)
        if name == "tables.xlsx":
            from reports.office.excel import excel_file

            return excel_file(source)
        if name == "geojson":
            if self.view.geojson is None:
                raise refusal(f"this {self.models[0].kind} result has no map")
            return canonical(self.view.geojson())
        return {"scenario": self.scenario_json, "result": self.result_json}[name]

    def tables(self) -> dict[str, str]:
        return {table.name: table.title for table in self.view.tables()}

    def table(self, name: str) -> tuple[Sequence[str], Sequence[Sequence[Any]]]:
        return next((table.columns, table.rows) for table in self.view.tables() if table.name == name)


@dataclass(frozen=True)
class _Resolver:
    settings: Settings

    def result(self, run_id: str) -> Any:
        raise errors.InputError("a stored run can only be read by the service that holds it: submit the study there")

    def feed(self, name: str) -> bytes:
        return fetch_feed(self.settings, name)


@contextmanager
def _public_errors() -> Iterator[None]:
    try:
        yield
    except errors.InputError as error:
        raise InputError([(fault.field, fault.message) for fault in error.faults]) from None


def locate(files: Files, dataset_id: str) -> Path:
    if path := files.paths.get(dataset_id) or bundled_datasets().get(dataset_id):
        return path
    remedy = 'write {"file": "path"} in its place, or list the file under `data` or --data'
    raise errors.InputError(f"dataset {dataset_id} is not here: {remedy}")


def compute(content: bytes, folder: Path, data: Iterable[Path], show: Show) -> Computed:
    with _public_errors():
        settings, files = load_settings(), Files()
        for path in data:
            files.add(path)
        prepared = prepare(files.linked(parse(content, settings), folder), settings, _Resolver(settings))
        context = Context(
            on_progress=lambda fraction, message, _: show(fraction, message),
            locate=lambda dataset_id: locate(files, dataset_id),
            limits=settings,
            threads=settings.threads,
        )
        with threadpool_limits(1):  # a threaded BLAS sums in an order that depends on its thread count
            return Computed(prepared.content, result_bytes(execute(prepared.content, context)))
