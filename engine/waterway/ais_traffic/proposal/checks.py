"""Findings about a proposed network."""

from collections.abc import Iterator

import shapely

from engine.findings import Code
from engine.model import Finding
from engine.waterway.ais_traffic.network import AisNetwork
from engine.waterway.ais_traffic.passes.traffic import Traffic
from engine.waterway.ais_traffic.proposal.fitting import LEAST_PASSAGES
from engine.waterway.ais_traffic.proposal.proposing import open_ends
from engine.wording import counted, listed

TOO_FEW_TRACKS = Code("too_few_tracks", "Too few ships follow a common lane for any leg to be proposed.")
OPEN_ENDS = Code("open_ends", "A proposed leg ends where its ships sail on, because they spread out or become few.")
TRACKS_ON_LAND = Code("tracks_on_land", "Ships sail where the chart has land, and no leg can be proposed there.")

_NOTABLE_ON_LAND = 0.02


def about_proposal(network: AisNetwork, traffic: Traffic | None) -> Iterator[Finding]:
    if not network.legs:
        passes = round((len(traffic.passes.bounds) - 1) / traffic.passes.share) if traffic else 0
        yield TOO_FEW_TRACKS.serious(
            f"No leg is proposed, so there is no waterway model. The data has {counted(passes, 'pass', 'passes')} at "
            f"3 kn or more, and a leg needs at least {LEAST_PASSAGES} along one lane. Use a longer period, or raise "
            "max_gap_s if the reports are far apart. The density map shows the traffic that there is.",
            "propose_legs",
        )
    elif names := open_ends(network):
        yield OPEN_ENDS.at_stake(
            len(names) / (2 * len(network.legs)),
            f"Most ships sail on past {listed(map(repr, names))}, where the legs end. The model follows them as ships "
            "that miss a turn. Raise max_legs, add a leg there, or list the waypoint under ends.",
            "propose_legs",
            most="caution",
        )


def about_land(traffic: Traffic, land: shapely.Geometry) -> Iterator[Finding]:
    middle, metres = (traffic.steps.start + traffic.steps.end) / 2, traffic.steps["metres"]
    share = float(metres[shapely.intersects_xy(land, middle.real, middle.imag)].sum() / metres.sum())
    if share >= _NOTABLE_ON_LAND:
        yield TRACKS_ON_LAND.at_stake(
            share,
            f"{share:.0%} of the distance sailed lies on the chart's land, where no leg is proposed. The chart may be "
            "too coarse, may leave out a river or canal, or may give heights in place of depths.",
        )
