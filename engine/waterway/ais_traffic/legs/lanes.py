"""A leg's passages as traffic tables, histograms and fits."""

import math

import numpy as np
import polars as pl

from engine.arrays import FloatArray
from engine.waterway.ais_traffic.legs.fitting import LEAST_TO_FIT, fit_mixture, ks_distance
from engine.waterway.ais_traffic.legs.predictive import predictive
from engine.waterway.ais_traffic.network import AisLeg
from engine.waterway.ais_traffic.result import AisClass, AisFit, AisHistogram, AisLane, AisLegTraffic, AisUncounted
from engine.waterway.geometry.projection import LegLine
from engine.waterway.model.lateral import LateralPart
from engine.waterway.model.ships import SHIP_TYPES

CLASS_M = 25
_KNOWN_SHARE = 0.01  # of a lane's passages. Rarer ships together make less than this share of its pairs
_TYPES = sorted(SHIP_TYPES)
_AVERAGED = ("speed_kn", "length_m", "beam_m", "draught_m")


def leg_traffic(
    leg: AisLeg, line: LegLine, passages: pl.DataFrame, verdicts: pl.Series, year_factor: float
) -> AisLegTraffic:
    return AisLegTraffic(
        id=leg.id,
        length_m=round(line.length_m, 1),
        bearing_deg=round(line.bearing_deg, 2),
        forward=_lane(passages.filter("forward"), leg.width_m, year_factor),
        reverse=_lane(passages.filter(~pl.col("forward")), leg.width_m, year_factor),
        uncounted=AisUncounted(**{reason: int((verdicts == reason).sum()) for reason in AisUncounted.model_fields}),
    )


def _lane(passages: pl.DataFrame, width_m: float, year_factor: float) -> AisLane:
    offsets = passages["offset_m"].to_numpy()
    count = len(offsets)
    fitted, fit = _fitted(offsets)
    return AisLane(
        passages=count,
        ships=passages["mmsi"].n_unique(),
        ships_per_year=count * year_factor,
        offset_mean_m=round(float(offsets.mean()), 3) if count else None,
        offset_sd_m=round(float(offsets.std(ddof=1)), 3) if count > 1 else None,
        histogram=_histogram(offsets, width_m),
        lateral=predictive(offsets, fitted, float(passages["length_m"].to_numpy().mean())) if count else [],
        fit=fit,
        traffic=_classes(passages, year_factor) if count else [],
    )


def _fitted(offsets: FloatArray) -> tuple[list[LateralPart], AisFit | None]:
    if len(offsets) < LEAST_TO_FIT:
        return [], None
    fit = fit_mixture(offsets)
    distance, limit = ks_distance(offsets, fit.parts), 1.36 / math.sqrt(len(offsets))
    return fit.parts, AisFit(bic=round(fit.bic, 2), ks_distance=round(distance, 5), ks_limit=round(limit, 5))


def _histogram(offsets: FloatArray, width_m: float) -> AisHistogram:
    bins = 20 if len(offsets) < 200 else 40 if len(offsets) < 2_000 else 100
    counts, edges = np.histogram(offsets, bins, (-width_m / 2, width_m / 2))
    return AisHistogram(edges_m=edges.round(3).tolist(), counts=counts.tolist())


def _classes(passages: pl.DataFrame, year_factor: float) -> list[AisClass]:
    """Sums are numpy's: polars adds in an order that depends on its threads."""
    kind = passages["type"].cast(pl.Enum(_TYPES)).to_physical().to_numpy()
    lengths = (passages["length_m"].to_numpy() // CLASS_M).astype(np.int64)
    classes, member, counts = np.unique(kind.astype(np.int64) << 32 | lengths, return_inverse=True, return_counts=True)
    means = {name: np.bincount(member, passages[name].to_numpy()) / counts for name in _AVERAGED}
    squares = np.bincount(member, (passages["speed_kn"].to_numpy() - means["speed_kn"][member]) ** 2)
    heights = np.full(len(classes), -np.inf)
    np.maximum.at(heights, member, passages["air_draught_m"].to_numpy())
    known: list[dict[str, float]] = [{} for _ in classes]
    ships, own = np.unique(member << 32 | passages["mmsi"].to_numpy(), return_counts=True)
    for at in np.flatnonzero(own >= _KNOWN_SHARE * passages.height):
        known[ships[at] >> 32][str(ships[at] & 0xFFFFFFFF)] = int(own[at]) * year_factor
    columns = {
        "type": np.take(_TYPES, classes >> 32),
        "length_from_m": (classes & 0xFFFFFFFF) * CLASS_M,
        "length_to_m": ((classes & 0xFFFFFFFF) + 1) * CLASS_M,
        "passages": counts,
        "ships_per_year": counts * year_factor,
        "speed_sd_kn": np.sqrt(squares / np.maximum(counts - 1, 1)).round(3),
        "air_draught_m": heights,
        **{name: mean.round(3) for name, mean in means.items()},
    }
    rows = pl.DataFrame(columns).iter_rows(named=True)
    return [AisClass(**row, known_ships=each) for row, each in zip(rows, known, strict=True)]
