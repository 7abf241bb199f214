"""Findings about the AIS data and the time that it covers. Those about ships and legs are in their own folders."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from engine.findings import Code
from engine.formats.ais.rows import Log
from engine.model import Finding, Severity
from engine.waterway.ais_traffic.result import AisCoverage, AisData, AisTrafficResult
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.waterway.ais_traffic.ships.checks import part_of
from engine.waterway.ais_traffic.tracks.coverage import DAY_S, HOUR_S, Coverage, longest_by_chance, utc
from engine.wording import listed

AIS_FILE = Code("ais_file", "An AIS file was cut short, passed over, or read in a way that you should check.")
DROPPED_RECORDS = Code("ais_records_dropped", "Some AIS records could not be used. Unreadable ones set the severity.")
MERGED_FEEDS = Code("merged_feeds", "Late or coarse reports, as from a second source, were left out of the tracks.")
BROKEN_TRACKS = Code("broken_tracks", "Tracks are cut at steps that no ship could sail.")
SPARSE_REPORTS = Code("sparse_reports", "Many reports are too far apart in time to be joined into tracks.")
COVERED_TIME = Code("covered_time", "The time that the AIS data covers is in doubt, and so is the yearly traffic.")
THIN_SPELL = Code("thin_spell", "For some days there are far fewer AIS reports than usual.")
BLANK_SPELL = Code("blank_spell", "For a day or more no ship passes the busiest leg, although ships are heard.")
SHORT_PERIOD = Code("short_ais_period", "Less than four weeks of AIS are scaled to a year.")
SMALL_CRAFT = Code("craft_without_ais", "Small craft without AIS are missing from the densities.")

DROPPED = {
    "malformed": "malformed",
    "bad_checksum": "with a bad checksum",
    "incomplete_message": "with a part missing",
    "other_message": "with neither a position nor static data",
    "bad_mmsi": "with no valid MMSI",
    "not_a_ship": "from base stations, buoys and the like",
    "no_time": "with no readable time",
    "no_position": "with no position",
    "repeated": "repeated",
    "coarse": "coarse, among precise ones",
    "late": "heard late",
    "impossible_jump": "at an impossible position",
}
_MANY_SHIPS = 20  # per day
_NOTABLE = 0.1  # a share of the steps or the time


def duration(days: float) -> str:
    """14 days, 3.5 hours or 5 minutes."""
    if days >= 2:
        return f"{round(days, 1):,g} days"
    return f"{days * 24:.3g} hours" if days >= 2 / 24 else f"{days * 1440:.3g} minutes"


def about_records(data: AisData, log: Log) -> Iterator[Finding]:
    for text in log.warnings:
        yield AIS_FILE("caution" if "is cut short" in text else "note", text, "ais")
    if dropped := {reason: count for reason, count in data.dropped if count}:
        reasons = ", ".join(f"{count:,} {DROPPED[reason]}" for reason, count in dropped.items())
        lost = sum(dropped.get(why, 0) for why in ("malformed", "bad_checksum", "bad_mmsi", "no_time"))
        share = lost / (lost + data.positions)
        message = f"{sum(dropped.values()):,} of {data.records:,} records were dropped: {reasons}."
        if share >= _NOTABLE:
            message += f" So {share:.0%} of the reports could not be read, and traffic may be missing.{log.examples()}"
        yield DROPPED_RECORDS.at_stake(share, message, "ais")
    if (copies := data.dropped.late + data.dropped.coarse) > data.positions / 100:
        message = (
            f"{part_of(copies, copies + data.positions, 'positions')} came late, or were coarse among precise ones, "
            "as when feeds are merged. They are left out, so that a ship does not seem to sail back and forth."
        )
        if data.broken_steps > copies / 100:
            remedy = "Some could not be told apart, so counts may be wrong by a tenth. Correct the late source's clock."
            yield MERGED_FEEDS.caution(f"{message} {remedy}", "ais")
        else:
            yield MERGED_FEEDS.note(message, "ais")


def about_steps(data: AisData, joined_steps: int, scenario: AisTrafficScenario) -> Iterator[Finding]:
    steps = data.positions - data.ships
    if data.broken_steps:
        message = (
            f"Tracks are cut at {part_of(data.broken_steps, steps, 'steps')} that are faster than max_speed_kn. "
            "Passages there are lost. Two ships may share an MMSI, or the receivers' clocks may disagree."
        )
        yield BROKEN_TRACKS.at_stake(data.broken_steps / steps, message, "max_speed_kn")
    if (long := steps - joined_steps - data.broken_steps) > _NOTABLE * steps:
        message = (
            f"{long / steps:.0%} of the steps between a ship's reports are longer than max_gap_s "
            f"({scenario.max_gap_s:g} s). Passages during them are not counted. Raise it if the data is thinned."
        )
        yield SPARSE_REPORTS.caution(message, "max_gap_s")


def about_coverage(measured: Coverage, coverage: AisCoverage, stated: bool) -> Iterator[Finding]:
    remedy = "Set covered_days or outage_s if that is wrong."
    if stated and abs(coverage.days - coverage.measured_days) > _NOTABLE * coverage.days:
        message = f"covered_days is {coverage.days:.4g}, but the reports cover {coverage.measured_days:.4g} days."
        share = abs(coverage.days - coverage.measured_days) / coverage.days
        # Ships may be absent for a part of the stated time, but none can report outside it.
        most: Severity = "serious" if coverage.days < coverage.measured_days else "caution"
        yield COVERED_TIME.at_stake(share, f"{message} The yearly traffic rests on your figure.", "covered_days", most)
    if not stated and len(measured.outages):
        missing = (measured.last - measured.first - measured.seconds) / DAY_S
        message = (
            f"Silences of over {measured.outage_s / HOUR_S:.3g} hours ({len(measured.outages):,}, "
            f"{missing:,.2f} days in all) were taken for missing data, and are left out of the covered time. {remedy}"
        )
        yield COVERED_TIME.at_stake(missing / (missing + coverage.days), message, "outage_s", most="caution")
        yield from _about_chance_silences(measured)
    if not stated and measured.quiet_s > measured.seconds / 100:
        message = (
            f"{measured.quiet_s / measured.seconds:.0%} of the covered time is silences of over an hour. They were "
            f"taken for an empty sea, and not for missing data. {remedy}"
        )
        yield COVERED_TIME.at_stake(measured.quiet_s / measured.seconds, message, "outage_s", most="caution")
    if coverage.thin_spells:
        yield _about_thin_spells(coverage)
    if not coverage.days:
        yield COVERED_TIME.caution("The reports span no time, so they show no traffic.", "ais")
    elif coverage.days < 28:
        message = (
            f"Counts from {duration(coverage.days)} are multiplied by {coverage.year_factor:,.1f} to give a year. "
            "Seasons, and ships that call seldom, are not represented."
        )
        yield SHORT_PERIOD("caution" if coverage.days < 6 else "note", message, "ais")


def _about_chance_silences(measured: Coverage) -> Iterator[Finding]:
    lengths = np.sort(np.diff(measured.outages)[:, 0])
    totals = measured.seconds + np.cumsum(lengths)
    by_chance = totals[lengths < longest_by_chance(measured.arrivals) * totals]
    if len(by_chance) and measured.seconds and (share := 1 - measured.seconds / by_chance[-1]) >= _NOTABLE:
        message = (
            "Ships come so seldom that the long silences may be an empty sea, and not missing data. The yearly "
            f"traffic is then {1 / (1 - share):,.1f} times the true figure. In that case set covered_days to "
            f"{by_chance[-1] / DAY_S:.4g}."
        )
        yield COVERED_TIME.at_stake(share, message, "covered_days")


def _about_thin_spells(coverage: AisCoverage) -> Finding:
    lost = sum(spell.lost_days for spell in coverage.thin_spells)
    spells = [
        (f"on {spell.start}" if spell.start == spell.end else f"from {spell.start} to {spell.end}")
        + f" ({spell.share_of_usual:.0%})"
        for spell in sorted(coverage.thin_spells, key=lambda spell: -spell.lost_days)
    ]
    share = max(1 - (coverage.measured_days - lost) / coverage.days, 0)
    message = f"Reports fall far below their usual number {listed(spells, 4)}."
    if share > 0.005:
        message += (
            f" If receivers were down then, the yearly traffic is {share:.0%} too low. In that case leave those days "
            f"out of the files, or set covered_days to {coverage.measured_days - lost:.4g}."
        )
    return THIN_SPELL.at_stake(share, message, "covered_days")


def about_blank_spells(passages: pl.DataFrame, measured: Coverage, result: AisTrafficResult) -> Iterator[Finding]:
    """On the busiest leg. A thin spell has a finding of its own, and a few ships may well rest on the same day."""
    if passages.is_empty():
        return
    coverage, busiest = result.coverage, int(np.bincount(passages["leg"].to_numpy()).argmax())
    passing = passages.select("leg", "mmsi", "time").filter(leg=busiest)
    spells = [
        (start, end)
        for start, end in measured.blank_spells(passing["time"].to_numpy())
        if not any(thin.start <= utc((start + end) / 2)[:10] <= thin.end for thin in coverage.thin_spells)
    ]
    heard_days = coverage.measured_days - float(np.diff(measured.seconds_before(np.array(spells))).sum()) / DAY_S
    if spells and (share := 1 - heard_days / coverage.days) > 0.005:
        times = listed([f"from {utc(start)} to {utc(end)}" for start, end in spells], 3)
        message = (
            f"Ships were heard, but none passed the busiest leg, {result.legs[busiest].id!r}, {times}. If none sailed "
            "there, the figures are right. But the files for that time may be of another sea, or have longitude and "
            f"latitude swapped. The yearly traffic is then {share:.0%} too low: correct those files, or set "
            f"covered_days to {heard_days:.4g}."
        )
        ships_per_day = passing.select("mmsi", pl.col("time") // DAY_S).n_unique() / max(heard_days, 1)
        yield BLANK_SPELL.at_stake(share, message, "ais", "serious" if ships_per_day >= _MANY_SHIPS else "caution")


def about_craft(result: AisTrafficResult) -> Iterator[Finding]:
    if result.craft:
        yield SMALL_CRAFT.note(
            "Many fishing and pleasure craft carry no AIS, and one that gives no type is not recognised. "
            "So their densities are lower bounds.",
            "craft_areas",
        )
