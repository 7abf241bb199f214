"""A leg's passages as traffic tables, histograms and fits."""

import math

import numpy as np
import polars as pl

from engine.arrays import FloatArray
from engine.waterway.lateral import LateralPart
from engine.waterway.projection import LegLine
from engine.waterway.traffic.fitting import LEAST_TO_FIT, fallback, fit_mixture, ks_distance
from engine.waterway.traffic.results import AisClass, AisFit, AisHistogram, AisLane, AisLegTraffic, AisUncounted
from engine.waterway.traffic.scenario import AisLeg

CLASS_M = 25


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
    lateral, fit = _lateral(offsets, width_m)
    return AisLane(
        passages=count,
        ships=passages["mmsi"].n_unique(),
        ships_per_year=count * year_factor,
        offset_mean_m=_mean(offsets) if count else None,
        offset_sd_m=_sd(offsets) if count > 1 else None,
        histogram=_histogram(offsets, width_m),
        lateral=lateral,
        fit=fit,
        traffic=_classes(passages, year_factor),
    )


def _lateral(offsets: FloatArray, width_m: float) -> tuple[list[LateralPart], AisFit | None]:
    if len(offsets) < LEAST_TO_FIT:
        return fallback(offsets, width_m) if len(offsets) else [], None
    fit = fit_mixture(offsets)
    distance, limit = ks_distance(offsets, fit.parts), 1.36 / math.sqrt(len(offsets))
    return fit.parts, AisFit(bic=round(fit.bic, 2), ks_distance=round(distance, 5), ks_limit=round(limit, 5))


def _histogram(offsets: FloatArray, width_m: float) -> AisHistogram:
    bins = 20 if len(offsets) < 200 else 40 if len(offsets) < 2_000 else 100
    counts, edges = np.histogram(offsets, bins, (-width_m / 2, width_m / 2))
    return AisHistogram(edges_m=edges.round(3).tolist(), counts=counts.tolist())


def _classes(passages: pl.DataFrame, year_factor: float) -> list[AisClass]:
    classed = passages.with_columns(start=(pl.col("length_m") // CLASS_M * CLASS_M).cast(pl.Int64))
    groups = classed.partition_by("type", "start", as_dict=True)
    return [
        AisClass(
            type=kind,
            length_from_m=start,
            length_to_m=start + CLASS_M,
            passages=ships.height,
            ships_per_year=ships.height * year_factor,
            speed_sd_kn=_sd(ships["speed_kn"].to_numpy()),
            air_draught_m=None if ships["air_draught_m"].has_nulls() else max(ships["air_draught_m"]),
            **{name: _mean(ships[name].to_numpy()) for name in ("speed_kn", "length_m", "beam_m", "draught_m")},
        )
        for (kind, start), ships in sorted(groups.items())
    ]


def _mean(values: FloatArray) -> float:
    return round(float(values.mean()), 3)


def _sd(values: FloatArray) -> float:
    return round(float(values.std(ddof=1)), 3) if len(values) > 1 else 0.0
