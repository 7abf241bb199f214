"""Time stamps in the forms that AIS files use, as whole seconds since 1970."""

import polars as pl

from engine.errors import InputError

_NUMERIC_DATE = r"^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)\b"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ANY_FORM = (
    r"(?i)^(?<a>\d{1,4})[-/. ](?<b>\d{1,2}|[a-z]{3})[-/. ](?<c>\d{1,4})(?:T|_|,?\s+)"
    r"(?<hour>\d{1,2})[:.](?<minute>\d\d)(?:[:.](?<second>\d\d)(?:[.,]\d+)?)?\s*(?<half>[AP]M)?\s*"
    r"(?:Z|UTC|GMT)?(?:(?<sign>[-+])(?<zone_hour>\d\d):?(?<zone_minute>\d\d)?(?: [a-z]{3,5}| [-+]\d+)?)?$"
)
_YEAR_2000_S = 946_684_800


class Clock:
    """Reads the time stamps of one file, and remembers whether its dates have the day or the month first."""

    def __init__(self, date_order: str | None) -> None:
        self.date_order = date_order
        self._form: str | None = None

    def seconds(self, stamps: pl.Series) -> pl.Series:
        """Null where a stamp cannot be read."""
        if isinstance(stamps.dtype, pl.Datetime):
            return stamps.dt.epoch("s")
        if stamps.dtype.is_numeric():
            return _from_number(stamps.cast(pl.Float64))
        text = stamps.cast(pl.String)
        found = self._in_a_common_form(text)
        if found.null_count() > text.null_count():
            rest = (found.is_null() & text.is_not_null()).arg_true()
            others = text.gather(rest).str.strip_chars()
            self._settle_date_order(others, len(text))
            found = found.scatter(rest, self._in_any_form(others).fill_null(_from_figures(others)))
        return found

    def _in_a_common_form(self, text: pl.Series) -> pl.Series:
        """The fast path: the one layout that reads most of the first stamps."""
        forms = ["%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S%.fZ", "%Y-%m-%d %H:%M:%S%.f"]
        forms += ["%Y-%m-%d %H:%M:%S%.f +0000 UTC"]
        if self.date_order == "day_first":
            forms.append("%d/%m/%Y %H:%M:%S")
        if self._form is None or _parse(text.head(20), self._form).null_count():
            self._form = min(forms, key=lambda form: _parse(text.head(20), form).null_count())
        return _parse(text, self._form)

    def _in_any_form(self, text: pl.Series) -> pl.Series:
        if self.date_order is None:
            text = text.set(text.str.contains(_NUMERIC_DATE).fill_null(False), None)
        parts = text.str.extract_groups(_ANY_FORM).struct.unnest()
        a, b, c, hour = (pl.col(name).cast(pl.Int64, strict=False) for name in ("a", "b", "c", "hour"))
        named = pl.col("b").str.to_lowercase().replace_strict(_MONTHS, range(1, 13), default=None)
        year_first = pl.col("a").str.len_bytes() == 4
        month_first = ~year_first & named.is_null() & pl.lit(self.date_order == "month_first")
        year = pl.when(year_first).then(a).when(c < 100).then(c + 2000).otherwise(c)
        month = pl.when(month_first).then(a).otherwise(pl.coalesce(named, b))
        day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
        half = pl.col("half").str.to_uppercase()
        hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "PM"))
        stamp = pl.format("{}-{}-{} {}:{}:{}", year, month, day, hour, "minute", pl.col("second").fill_null("00"))
        zone_hour, zone_minute = (
            pl.col(name).cast(pl.Int64, strict=False).fill_null(0) for name in ("zone_hour", "zone_minute")
        )
        zone = (3600 * zone_hour + 60 * zone_minute) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
        local, ahead = parts.select(stamp=stamp, zone=zone)
        return _parse(local, "%Y-%m-%d %H:%M:%S") - ahead

    def _settle_date_order(self, text: pl.Series, rows: int) -> None:
        """A few corrupt lines among the rows neither decide the order nor end the run."""
        if self.date_order or len(dates := text.filter(text.str.contains(_NUMERIC_DATE))) <= rows / 10:
            return
        first, second = (dates.str.extract(_NUMERIC_DATE, group).cast(pl.Int64, strict=False) for group in (1, 2))
        day_first, month_first = ((part > 12).sum() > len(dates) / 100 for part in (first, second))
        if day_first != month_first:
            self.date_order = "day_first" if day_first else "month_first"
        elif day_first:
            raise InputError("has some dates with the day first and some with the month first: split the file")
        else:
            raise InputError(
                f"a date such as {dates[0][:40]!r} may have the day or the month first: "
                'set "date_order" to "day_first" or "month_first"'
            )


def _parse(text: pl.Series, form: str) -> pl.Series:
    """%Y also takes the 01 of 01-06-18 for a year, so a time before 1970 is left to the slow path."""
    seconds = text.str.to_datetime(form, time_unit="ms", strict=False).to_physical() // 1_000
    return seconds.set(seconds < 0, None) if (seconds < 0).any() else seconds


def _from_figures(text: pl.Series) -> pl.Series:
    compact = text.str.extract(r"^(20\d{6}[T_ ]?\d{6})Z?$").str.replace("[T_ ]", "")
    return _parse(compact, "%Y%m%d%H%M%S").fill_null(_from_number(text.cast(pl.Float64, strict=False)))


def _from_number(numbers: pl.Series) -> pl.Series:
    """Unix time in s, ms, µs or ns, or yyyymmddhhmmss. AIS began about 2000, so the size tells which."""
    value = pl.col("value")
    units = [pl.when((value / unit).is_between(_YEAR_2000_S, 2**32)).then(value // unit) for unit in (1, 1e3, 1e6, 1e9)]
    figures = pl.when(value.is_between(2e13, 2.1e13)).then(value).cast(pl.Int64).cast(pl.String)
    compact = figures.str.to_datetime("%Y%m%d%H%M%S", time_unit="ms", strict=False).dt.epoch("s")
    return numbers.to_frame("value").select(pl.coalesce(*units, compact).cast(pl.Int64)).to_series()
