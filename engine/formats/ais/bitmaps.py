"""Finding and counting characters in text 64 bytes at a time, so that checking every line costs little."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import IntArray

Bitmap = NDArray[np.uint64]

_CACHED_BYTES = 2**18


def bitmaps(text: NDArray[np.uint8], characters: str) -> Bitmap:
    """A row for each character, with a bit set for each byte that is that character."""
    packed = np.zeros((len(characters), -(-len(text) // 64) * 8), np.uint8)
    for start in range(0, len(text), _CACHED_BYTES):
        for row, character in zip(packed, characters, strict=True):
            bits = np.packbits(text[start : start + _CACHED_BYTES] == ord(character), bitorder="little")
            row[start // 8 : start // 8 + len(bits)] = bits
    return packed.view("<u8")


def set_bits(bitmap: Bitmap) -> IntArray:
    """Their places, in order. Each round takes the lowest bit of every word that has any left."""
    at = np.flatnonzero(bitmap != 0)
    words, found = bitmap[at], [at[:0]]
    while len(at):
        less = words - np.uint64(1)
        found.append(64 * at + np.bitwise_count(less & ~words))
        words &= less
        at, words = at[words != 0], words[words != 0]
    return np.sort(np.concatenate(found), kind="stable")


def counts_between(bitmap: Bitmap, ends: IntArray) -> IntArray:
    """The bits set before the first of these places, and from each to the next."""
    word, bit = ends >> 6, (ends & 63).astype(np.uint64)
    through_word = np.cumsum(np.bitwise_count(bitmap), dtype=np.int32)[word]
    return np.diff(through_word - np.bitwise_count(bitmap[word] >> bit), prepend=0)
