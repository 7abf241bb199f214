"""A zstd stream that notices when it is cut short, which zstandard's own reader passes over in silence."""

import io
from collections.abc import Iterator
from typing import Any, BinaryIO

from zstandard import ZstdDecompressor, ZstdError

__all__ = ["ZstdError", "open_zstd"]

_STEP_BYTES = 2_048  # unpacks to 64 MiB at the very most


def open_zstd(file: BinaryIO) -> io.BufferedReader:
    return io.BufferedReader(_Reader(_pieces(file)))


def _pieces(file: BinaryIO) -> Iterator[bytes]:
    decompressor, frame = ZstdDecompressor(), None
    while packed := file.read(_STEP_BYTES):
        while packed:
            frame = frame or decompressor.decompressobj()
            if piece := frame.decompress(packed):
                yield piece
            packed, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
    if frame:
        raise EOFError


class _Reader(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self._piece = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._piece = self._piece or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(self._piece))
        buffer[:size], self._piece = self._piece[:size], self._piece[size:]
        return size
