"""A stream of text as blocks of whole lines."""

import codecs
from collections.abc import Iterable, Iterator
from itertools import chain

from engine.formats.text import wide_encoding

_LONGEST_LINE = 2**20


def whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Blocks in an encoding that agrees with ASCII, each ending in a line feed. An endless line is cut short."""
    rest = b""
    for block in _with_line_feeds(_as_ascii(iter(blocks))):
        end = block.rfind(b"\n") + 1
        if end == len(block) and not rest:
            yield block
        elif end:
            yield b"".join((rest, memoryview(block)[:end]))
            rest = b""
        rest = (rest + block[end:])[:_LONGEST_LINE]
    if rest.strip(b"\x1a"):
        yield rest + b"\n"


def as_text(block: bytes) -> str:
    """A byte that is no UTF-8 becomes its escape, so that ids in a code page stay apart."""
    return block.decode(errors="backslashreplace")


def _as_ascii(blocks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(blocks, b"")
    if encoding := wide_encoding(first):
        return (text.encode() for text in codecs.iterdecode(chain([first], blocks), encoding, errors="replace"))
    return chain([first.removeprefix(codecs.BOM_UTF8)], blocks)


def _with_line_feeds(blocks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(blocks, b"")
    head, everything = first[:65_536], chain([first], blocks)
    if head.count(b"\r") > 1.5 * head.count(b"\n"):
        return (block.replace(b"\r", b"\n") for block in everything)
    return everything
