"""Reports in any order, regrouped by ship through a temporary file, so that memory does not grow with the input.

Each batch is written in the order of a hash of the MMSI, so a range of hashes is one read from each batch.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import FloatArray, IntArray
from engine.prefetch import map_ahead

_BUCKETS = 1_024
_LEAST_BATCH = 500_000
_GROUP_REPORTS = 250_000

# Positions are stored as whole numbers of these parts of a degree, if that changes none: decimals, and AIS's own unit.
_PARTS_OF_A_DEGREE = (10_000_000, 600_000)
_AS_FLOATS = 0
_NO_POSITION = -(2**31)


class Reports(NamedTuple):
    """Columns of equal length. NaN is "not available"."""

    key: IntArray  # the MMSI in the high 32 bits and seconds since 1970 in the low: it sorts by ship, then time
    lon: FloatArray
    lat: FloatArray
    speed_kn: NDArray[np.float32]
    draught_m: NDArray[np.float32]

    def take(self, which: NDArray[Any] | slice) -> "Reports":
        return Reports._make(column[which] for column in self)

    def sorted(self) -> "Reports":
        """By ship and time. A stable sort is the fastest, since most files are in order of time."""
        return self.take(np.argsort(self.key, kind="stable"))


def in_batches(pieces: Iterable[Reports]) -> Iterator[Reports]:
    """The same reports in large batches, none of them empty."""
    waiting, count = [], 0
    for piece in pieces:
        waiting.append(piece)
        if (count := count + len(piece.key)) >= _LEAST_BATCH:
            yield _joined(waiting)
            waiting, count = [], 0
    if count:
        yield _joined(waiting)


def write_batches(file: IO[bytes], pieces: Iterable[Reports], threads: int) -> IntArray:
    """Gives the index: for each batch, the unit of its positions and then the record at which each bucket starts."""

    def write(reports: Reports) -> IntArray:
        bucket, (unit, records) = _bucket_of(reports.key >> 32), _packed(reports)
        file.write(records.take(np.argsort(bucket, kind="stable")).data)
        return np.append([unit, 0], np.cumsum(np.bincount(bucket, minlength=_BUCKETS)))

    index = list(map_ahead(write, in_batches(pieces), threads, ahead=1, in_turn=True))
    return np.array(index, np.int64).reshape(-1, _BUCKETS + 2)


class Spool:
    """Reads what `write_batches` wrote."""

    def __init__(self, file: IO[bytes], indexes: Iterable[tuple[int, IntArray]]) -> None:
        """Each index comes with the place in the file at which its batches start."""
        self._file, self._left_out = file, np.empty(0, np.int64)
        self._in_bucket = np.zeros(_BUCKETS, np.int64)
        places: dict[int, list[IntArray]] = {}
        for start, index in indexes:
            for row in index:
                unit, bounds = int(row[0]), row[1:]
                places.setdefault(unit, []).append(start + bounds * _record(unit).itemsize)
                start = int(places[unit][-1][-1])
                self._in_bucket += np.diff(bounds)
        self._places = {unit: np.array(rows) for unit, rows in places.items()}
        self.count = int(self._in_bucket.sum())

    def leave_out(self, mmsi: IntArray) -> int:
        """From now on the groups lack these senders. Returns how many positions they have."""
        count = 0
        for first, last in self._ranges():
            if ((buckets := _bucket_of(mmsi)) < last)[buckets >= first].any():
                reports = _joined([_unpacked(*each) for each in self._read(first, last)])
                count += int(np.count_nonzero(np.isin(reports.key >> 32, mmsi) & ~np.isnan(reports.lon)))
        self._left_out = np.union1d(self._left_out, mmsi)
        return count

    def groups(self) -> Iterator[Callable[[], Reports]]:
        """Functions for any thread to call. Each gives all the reports of some ships, sorted by ship and time.

        The grouping ignores the input's order.
        """
        for first, last in self._ranges():
            group = partial(self._sorted, self._read(first, last))
            if self._in_bucket[first:last].sum() <= 2 * _GROUP_REPORTS:
                yield group
                continue
            reports = group()  # in a very large input even one bucket is too much to work on at once
            ships = reports.key[:-_GROUP_REPORTS:_GROUP_REPORTS] >> 32
            cuts = np.unique([*np.searchsorted(reports.key, ships << 32), 0, len(reports.key)])
            yield from (partial(reports.take, slice(start, end)) for start, end in pairwise(cuts))

    def _ranges(self) -> Iterator[tuple[int, int]]:
        before = np.cumsum(self._in_bucket) - self._in_bucket
        return pairwise([*np.flatnonzero(np.diff(before // _GROUP_REPORTS, prepend=-1)).tolist(), _BUCKETS])

    def _read(self, first: int, last: int) -> list[tuple[int, NDArray[np.void]]]:
        """The records of a range of buckets, for each unit."""
        found = []
        for unit, places in self._places.items():
            pieces = []
            for start, end in places[:, [first, last]].tolist():
                self._file.seek(start)
                pieces.append(self._file.read(end - start))
            found.append((unit, np.frombuffer(b"".join(pieces), _record(unit))))
        return found

    def _sorted(self, stored: list[tuple[int, NDArray[np.void]]]) -> Reports:
        reports = _joined([_unpacked(*each) for each in stored])
        if len(self._left_out):
            reports = reports.take(~np.isin(reports.key >> 32, self._left_out))
        return reports.sorted()


def _joined(pieces: list[Reports]) -> Reports:
    return Reports(*map(np.concatenate, zip(*pieces, strict=True))) if len(pieces) > 1 else pieces[0]


def _bucket_of(mmsi: IntArray) -> NDArray[np.uint16]:
    return (mmsi * 2_654_435_761 >> 16 & _BUCKETS - 1).astype(np.uint16)


def _record(unit: int) -> np.dtype[np.void]:
    degrees = "<f8" if unit == _AS_FLOATS else "<i4"
    return np.dtype(list(zip(Reports._fields, ("<i8", degrees, degrees, "<f4", "<f4"), strict=True)))


def _packed(reports: Reports) -> tuple[int, NDArray[np.void]]:
    unit, columns, absent = _AS_FLOATS, reports._asdict(), np.isnan(reports.lon)
    for parts in _PARTS_OF_A_DEGREE:
        lon, lat = np.rint(reports.lon * parts), np.rint(reports.lat * parts)
        if (((lon / parts == reports.lon) & (lat / parts == reports.lat)) | absent).all():
            lon[absent] = _NO_POSITION
            unit, columns = parts, columns | {"lon": lon, "lat": lat}
            break
    records = np.empty(len(absent), _record(unit))
    for name, column in columns.items():
        records[name] = column
    return unit, records


def _unpacked(unit: int, records: NDArray[np.void]) -> Reports:
    reports = Reports._make(records[name] for name in Reports._fields)
    if unit == _AS_FLOATS:
        return reports
    lon = reports.lon / unit
    lon[reports.lon == _NO_POSITION] = np.nan
    return reports._replace(lon=lon, lat=reports.lat / unit)
