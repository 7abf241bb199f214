"""One AIS file as a part: parsed, cleaned and clipped, and stored with all that later steps need to know of it.

The output has the reports in batches, then an npz archive with the rest, and last the size of that archive.
"""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np
import polars as pl

from engine.arrays import IntArray
from engine.context import Context
from engine.formats.ais.options import AisOptions
from engine.formats.ais.reading import read_file
from engine.formats.ais.rows import Log
from engine.waterway.ais_traffic.ships.register import StaticVotes
from engine.waterway.ais_traffic.tracks.cleaning import clean
from engine.waterway.ais_traffic.tracks.clipping import Window, clipped
from engine.waterway.ais_traffic.tracks.coverage import Hearing
from engine.waterway.ais_traffic.tracks.spool import Reports, in_batches, write_batches

_SIZE_BYTES = 8


class FileSettings(AisOptions):
    """All of a scenario that a file's output depends on."""

    period_s: tuple[float, float]
    window: Window | None = None


@dataclass
class Summary:
    """What some files held beside their reports. Only clipped files have `hearings`."""

    log: Log = field(default_factory=Log)
    votes: StaticVotes = field(default_factory=StaticVotes)
    voted: set[str] = field(default_factory=set)
    hearings: list[Hearing] = field(default_factory=list)
    outside_period: int = 0
    outside_window: int = 0

    def add_output(self, file: IO[bytes], end: int, name: str, dataset: str) -> IntArray:
        """Take in the output that ends at this place in the file. Gives the index of its batches."""
        file.seek(end - _SIZE_BYTES)
        size = int.from_bytes(file.read(_SIZE_BYTES))
        file.seek(end - _SIZE_BYTES - size)
        arrays = np.load(io.BytesIO(file.read(size)))
        log, outside_period, outside_window = json.loads(arrays["counts"].tobytes())
        self.log.add(Log(**log), name)
        self.outside_period += outside_period
        self.outside_window += outside_window
        if dataset not in self.voted:  # a file that is given twice must not outvote another
            self.voted.add(dataset)
            self.votes.add_counts(pl.read_ipc(arrays["votes"].tobytes()))
        if Hearing._fields[0] in arrays:
            self.hearings.append(Hearing._make(arrays[name] for name in Hearing._fields))
        return np.asarray(arrays["index"])

    def write(self, index: IntArray, output: IO[bytes]) -> None:
        counts = json.dumps([vars(self.log), self.outside_period, self.outside_window], default=sorted).encode()
        votes, archive = self.votes.counts().write_ipc(None).getvalue(), io.BytesIO()
        arrays: dict[str, Any] = Hearing.merged(self.hearings)._asdict() if self.hearings else {}
        arrays |= {"counts": np.frombuffer(counts, np.uint8), "votes": np.frombuffer(votes, np.uint8)}
        np.savez(archive, index=index, **arrays)
        output.write(archive.getvalue() + archive.tell().to_bytes(_SIZE_BYTES))


def make_file_part(path: Path, settings_json: str, output: IO[bytes], context: Context) -> None:
    settings, summary = FileSettings.model_validate_json(settings_json), Summary()
    reports = _in_period(path, settings, summary, context)
    if settings.window:
        reports = _in_window(reports, settings.window, summary)
    summary.write(write_batches(output, reports, context.threads), output)


def _in_period(path: Path, settings: FileSettings, summary: Summary, context: Context) -> Iterator[Reports]:
    start, end = settings.period_s
    for rows in read_file(path, settings, context, summary.log):
        reports, statics = clean(rows, summary.log, settings.columns.mmsi)
        summary.votes.add(statics)
        time = reports.key.astype(np.uint32)
        if len(time) and (time.min() < start or time.max() >= end):
            chosen = (time >= start) & (time < end)
            summary.outside_period += int(np.count_nonzero(~np.isnan(reports.lon[~chosen])))
            reports = reports.take(chosen)
        yield reports


def _in_window(pieces: Iterator[Reports], window: Window, summary: Summary) -> Iterator[Reports]:
    for batch in in_batches(pieces):
        reports = batch.sorted()
        if len(located := reports.key[~np.isnan(reports.lon)]):
            summary.hearings.append(Hearing.of(located))
        kept, left_out = clipped(reports, window)
        summary.outside_window += left_out
        yield kept
