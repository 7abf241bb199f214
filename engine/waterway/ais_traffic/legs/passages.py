"""Where tracks cross the cross-section at the middle of each leg."""

import math

import numpy as np
import polars as pl

from engine.arrays import FloatArray, IntArray
from engine.context import Context
from engine.waterway.ais_traffic.legs.transits import rounded_to_m, speeds_kn, stretch, wavering
from engine.waterway.ais_traffic.network import AisLeg
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.waterway.ais_traffic.tracks.segment_filter import Sieve
from engine.waterway.ais_traffic.tracks.steps import Tracks
from engine.waterway.geometry.projection import LegLine, LocalProjection

# Ships are also looked for this many half widths from the centre line, to tell whether a leg is too narrow.
MARGIN = 1.25
_LEAST_SPEED_KN = 0.01
_SHORT_STEP_M = 30.0


class Gates:
    """The legs' cross-sections."""

    def __init__(self, scenario: AisTrafficScenario) -> None:
        self._scenario = scenario
        ends = [(scenario.waypoints[leg.start], scenario.waypoints[leg.end]) for leg in scenario.legs]
        self.projection = LocalProjection.around(position for pair in ends for position in pair)
        self.lines = [self.projection.leg_line(*pair) for pair in ends]
        sections = [
            cross_section(line, leg.width_m * MARGIN) for line, leg in zip(self.lines, scenario.legs, strict=True)
        ]
        self._sieve = Sieve([self.projection.to_lon_lat(section) for section in sections], self.projection.centre[0])

    def crossings(self, tracks: Tracks, context: Context) -> pl.DataFrame:
        """A row for each step that crosses a section. Its `verdict` is "passage" or the reason why it is none."""
        scenario, reports = self._scenario, tracks.reports
        steps = np.sort(np.concatenate([self._sieve.steps_near(tracks), tracks.gaps]), kind="stable")
        start, end = self._in_plane(tracks, steps), self._in_plane(tracks, steps + 1)
        found, keys = [], reports.key[steps]
        for index, (leg, line) in enumerate(zip(scenario.legs, self.lines, strict=True)):
            context.checkpoint()
            found.append(_crossings(index, leg, line, keys, start, end))
        columns = {name: np.concatenate([part[name] for part in found]) for name in found[0]}
        at, share, within, wavers = (columns.pop(name) for name in ("step", "share", "within", "wavering"))
        step, key = steps[at], keys[at]
        speed, ratio = speeds_kn(tracks, step, share)
        speed, joined = np.clip(speed, _LEAST_SPEED_KN, 100), tracks.joined[step]
        reasons = {
            "oblique": self._angle_deg(tracks, step, end[at] - start[at], columns["leg"]) > scenario.max_angle_deg,
            "slow": speed < scenario.min_speed_kn,
            "no_transit": wavers,
            "outside": ~within,
            "in_gap": ~joined,
            "passage": np.ones(len(step), bool),
        }
        verdict = pl.Series(list(reasons)).gather(np.argmax(list(reasons.values()), axis=0))  # the first that holds
        table = pl.DataFrame(
            {
                "mmsi": key >> 32,
                "time": (key & 0xFFFFFFFF) + share * tracks.seconds[step],
                "speed_kn": speed,
                "speed_ratio": pl.Series(ratio, nan_to_null=True),
                "declared_draught_m": pl.Series(tracks.draught_at(key), nan_to_null=True),
                "rounded_to_m": rounded_to_m(tracks, step),
                "verdict": verdict,
                **columns,
            }
        )
        is_transit = ~(reasons["oblique"] | reasons["slow"] | wavers)
        kept = (within & joined) | (is_transit & (within | joined))
        return table if kept.all() else table.filter(kept)

    def _in_plane(self, tracks: Tracks, at: IntArray) -> FloatArray:
        return self.projection.to_plane(np.column_stack([tracks.reports.lon[at], tracks.reports.lat[at]]))

    def _angle_deg(self, tracks: Tracks, step: IntArray, run: FloatArray, leg: IntArray) -> FloatArray:
        """To the leg, either way. The scatter of fixes turns a short step, so there the track around it is taken."""
        short = tracks.metres[step] < _SHORT_STEP_M
        first, last = stretch(tracks, step[short])
        run[short] = self._in_plane(tracks, last) - self._in_plane(tracks, first)
        turn = np.arctan2(*run.T) - np.array([line.heading for line in self.lines])[leg]
        return np.asarray(np.degrees(np.arctan2(np.abs(np.sin(turn)), np.abs(np.cos(turn)))))


def cross_section(line: LegLine, width_m: float, points: int = 65) -> FloatArray:
    """Points of the plane from port to starboard."""
    starboard = np.array([math.cos(line.heading), -math.sin(line.heading)]) * line.scale
    return (line.start + line.end) / 2 + np.linspace(-width_m / 2, width_m / 2, points)[:, None] * starboard


def _crossings(
    index: int, leg: AisLeg, line: LegLine, keys: IntArray, start: FloatArray, end: FloatArray
) -> dict[str, np.ndarray]:
    """A report exactly on the section is past it, so that the ship counts once."""
    (along, across), (next_along, next_across) = line.coordinates(start), line.coordinates(end)
    middle = line.length_m / 2
    at = np.flatnonzero((along < middle) != (next_along < middle))
    ahead, aside = next_along[at] - along[at], next_across[at] - across[at]
    share = (middle - along[at]) / ahead
    offset = (across[at] + share * aside) * np.sign(ahead)
    columns = {
        "leg": np.full(len(at), index),
        "forward": ahead > 0,
        "offset_m": offset,
        "within": np.abs(offset) <= leg.width_m / 2,
        "step": at,
        "share": share,
    }
    near = np.abs(offset) <= MARGIN * leg.width_m / 2
    columns = {name: column[near] for name, column in columns.items()}
    return columns | {"wavering": wavering(keys, (along - middle, next_along - middle), columns["step"])}
