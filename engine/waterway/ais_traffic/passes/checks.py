"""Findings about the traffic that the steps do not show. Capture and the track candidates cannot notice it."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.findings import CAUTION_SHARE, Code
from engine.model import Finding
from engine.waterway.ais_traffic.passes.sampling import LEAST_STEP_KN, SLOW_KN
from engine.waterway.ais_traffic.passes.traffic import Traffic
from engine.waterway.ais_traffic.result import AisLegTraffic
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.wording import listed

SLOW_TRAFFIC = Code("slow_traffic", "Much of the distance is sailed at under 3 kn, and gets no proposed leg.")
UNHEARD_TRAFFIC = Code("unheard_traffic", "Ships sail through water where they are not heard.")
CUT_CORNERS = Code("cut_corners", "The reports are too far apart to follow the ships' turns.")

_LEFT_OUT = "It gets no proposed leg, and is in neither the capture nor the candidates from the tracks."
_SHARP_DEG, _MANY_SHARP = 30, 0.2
_NEAR_AN_END_M = 1_000.0


def about_unseen(traffic: Traffic, scenario: AisTrafficScenario, legs: Sequence[AisLegTraffic]) -> Iterator[Finding]:
    sailed = traffic.metres + traffic.slow_m + traffic.unheard_m
    if (slow := traffic.slow_m / sailed) >= CAUTION_SHARE:
        yield SLOW_TRAFFIC.caution(
            f"{slow:.0%} of the distance is sailed at {SLOW_KN:g} to {LEAST_STEP_KN:g} kn. {_LEFT_OUT} "
            "If it follows a lane, as tows do, draw that leg yourself."
        )
    unheard, ends = traffic.unheard_m / sailed, list(dict.fromkeys(_false_ends(traffic, scenario, legs)))
    if ends or unheard >= CAUTION_SHARE:
        where = f"Legs end at {listed(map(repr, ends))} although ships are heard again further on. " if ends else ""
        yield UNHEARD_TRAFFIC.caution(
            f"{where}{unheard:.0%} of the distance is sailed between reports that are more than max_gap_s apart. "
            f"{_LEFT_OUT} Bends and crossings there may be missing. Raise max_gap_s, or draw those legs yourself.",
            "max_gap_s",
        )
    if (sharp := _before_sharp_turns(traffic)) >= _MANY_SHARP:
        yield CUT_CORNERS.caution(
            f"{sharp:.0%} of the distance is in steps after which the course changes by over {_SHARP_DEG}°. Such steps "
            "cut corners, so lanes look wider than they are and ships seem to meet where they do not. The legs and "
            "the candidates from the tracks are then wrong alike. Use AIS with more frequent reports.",
            "ais",
        )


def _false_ends(traffic: Traffic, scenario: AisTrafficScenario, legs: Sequence[AisLegTraffic]) -> Iterator[str]:
    """The ends beyond which half of a leg's ships are heard again after a gap."""
    for leg, counted in zip(scenario.legs, legs, strict=True):
        passages = counted.forward.passages + counted.reverse.passages
        for name, other in ((leg.start, leg.end), (leg.end, leg.start)):
            if not (scenario.propose_legs and name in scenario.ends):
                continue
            end, start = traffic.plane.points([scenario.waypoints[name], scenario.waypoints[other]])
            local, reach = (traffic.gaps - end) * abs(end - start) / (end - start), max(_NEAR_AN_END_M, leg.width_m)
            onward = (np.abs(local) < reach) & (local.real[:, ::-1] > reach)
            if np.count_nonzero(onward) > max(passages / 2, 4):
                yield name


def _before_sharp_turns(traffic: Traffic) -> float:
    """The share of the distance."""
    passes = traffic.passes
    run = passes.end - passes.start
    sharp = (np.abs(np.angle(run[1:] / run[:-1], deg=True)) > _SHARP_DEG) & (np.diff(passes.pass_of) == 0)
    return float(np.abs(run[:-1])[sharp].sum() / np.abs(run).sum())
