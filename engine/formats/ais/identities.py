"""Ships' ids as numbers: an MMSI as it is, and an anonymous id as a number above every MMSI."""

from hashlib import blake2b

import polars as pl

FIRST_ANONYMOUS = 10**9
EXACT_BELOW = 2.0**53  # as floats, longer ids can fall together
_ANONYMOUS_IDS = 2**31 - FIRST_ANONYMOUS
_NO_ID = r"(?i)^(\W*|n\W?a|nan|null|none|unknown|undefined|mmsi)$"


def ship_numbers(cells: pl.Series) -> pl.Series:
    """An id is anonymous if it is text, negative or longer than an MMSI. It gets the same number in every file."""
    text = None
    if cells.dtype.is_numeric():
        numbers = cells.cast(pl.Float64)
    else:
        text = cells.cast(pl.String).str.strip_chars().str.replace("−", "-", literal=True)
        figures = text.str.replace(r"^(\d{3})[,.'\s](\d{3})[,.'\s](\d{3})", "${1}${2}${3}")
        numbers = figures.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    values = numbers.to_numpy()
    anonymous = pl.Series((values < 0) | (values >= FIRST_ANONYMOUS))
    if text is not None:
        anonymous |= numbers.is_null()
    if not anonymous.any():
        return numbers
    written = cells.cast(pl.String) if text is None else text.set(text.str.contains(_NO_ID).fill_null(False), None)
    ids = numbers.cast(pl.String).zip_with((numbers.abs() < EXACT_BELOW).fill_null(False), written)
    known = {name: _number(name) for name in ids.filter(anonymous).drop_nulls().unique()}
    return ids.replace_strict(known, default=None, return_dtype=pl.Float64).zip_with(anonymous, numbers)


def _number(name: str) -> float:
    return float(FIRST_ANONYMOUS + int.from_bytes(blake2b(name.encode(), digest_size=8).digest()) % _ANONYMOUS_IDS)
