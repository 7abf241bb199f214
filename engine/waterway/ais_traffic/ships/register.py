"""Each ship's type and size: from the user's list, from AIS, or assumed."""

import polars as pl

from engine.arrays import IntArray
from engine.formats.ais.rows import SCHEMA
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.waterway.ais_traffic.ships.ship_types import CARGO, NO_SHIP, TANKER, type_named
from engine.waterway.ais_traffic.ships.sizes import impossible_hull, in_range, with_possible_draughts
from engine.waterway.model.ships import (
    ShipType,
    estimate_air_draught_m,
    estimate_beam_m,
    estimate_draught_m,
    river_draught_m,
)

# Round figures assumed by this project, for a ship of unknown length when too few of its type have one.
USUAL_LENGTH_M: dict[ShipType, float] = {
    "crude_oil_tanker": 240,
    "oil_products_tanker": 140,
    "chemical_tanker": 130,
    "gas_tanker": 160,
    "container": 210,
    "general_cargo": 110,
    "bulk_carrier": 190,
    "ro_ro_cargo": 170,
    "passenger": 80,
    "fast_ferry": 40,
    "support": 30,
    "fishing": 20,
    "pleasure": 12,
    "other": 60,
}
_LEAST_PEERS = 3
_SIZES = ("length_m", "beam_m", "draught_m")
_FIELDS = ("mmsi", "type", *_SIZES)
_MOST_PENDING = 200_000


class StaticVotes:
    """How often each ship gave each value. The commonest is taken, which no order of the rows can change."""

    def __init__(self) -> None:
        self._counts = [pl.DataFrame(schema={**{name: SCHEMA[name] for name in _FIELDS}, "votes": pl.Int64()})]
        self._pending = 0

    def add(self, statics: pl.DataFrame) -> None:
        alike = statics.hash_rows().to_frame("hash").with_row_index().group_by("hash")  # faster than by five columns
        _, one, votes = alike.agg(pl.col("index").min(), votes=pl.len().cast(pl.Int64))
        self.add_counts(statics[one].hstack([votes]))

    def add_counts(self, counts: pl.DataFrame) -> None:
        self._counts.append(counts)
        self._pending += counts.height
        if self._pending > _MOST_PENDING:
            self._counts, self._pending = [self.counts()], 0

    def winners(self) -> pl.DataFrame:
        """A row for each ship, with null for what it never said. A tie goes to the larger value."""
        votes = self.counts().with_columns(pl.col("mmsi").cast(pl.Int64))
        names = {text: type_named(text) for text in votes["type"].drop_nulls().unique()}
        votes = votes.with_columns(
            pl.col("type").replace_strict(names, default=None, return_dtype=pl.String),
            *(pl.when(in_range(size)).then(size) for size in _SIZES),
            too_long=(pl.col("length_m") > 1) & ~in_range("length_m"),
        )
        ships = votes.group_by("mmsi").agg(pl.col("too_long").any())
        for field in _FIELDS[1:]:
            tally = votes.drop_nulls(field).group_by("mmsi", field).agg(pl.col("votes").sum())
            best = tally.sort("votes", field).unique("mmsi", keep="last").drop("votes")
            ships = ships.join(best, on="mmsi", how="left")
        return ships

    def counts(self) -> pl.DataFrame:
        return pl.concat(self._counts).group_by(_FIELDS).agg(pl.col("votes").sum())


def known_ships(heard: pl.DataFrame, listed: pl.DataFrame, scenario: AisTrafficScenario) -> pl.DataFrame:
    """What AIS and the user's list say together. Sizes may still be null."""
    ships = heard.join(listed.with_columns(listed=True), on="mmsi", how="left", suffix="_listed")
    vague = pl.col("type").is_in([CARGO, TANKER])

    def merged(field: str, from_ais: pl.Expr) -> pl.Expr:
        choices = [pl.col(f"{field}_listed"), from_ais]
        return pl.coalesce(*(choices if scenario.ships_override else choices[::-1]), field).alias(field)

    definite = pl.when(~vague).then("type")
    ships = ships.with_columns(merged("type", definite), *(merged(size, pl.col(size)) for size in _SIZES))
    wrong_beam = impossible_hull() & pl.col("beam_m").ne_missing(pl.col("beam_m_listed"))
    return ships.select(
        "mmsi",
        pl.col("type").replace({CARGO: scenario.cargo_type, TANKER: scenario.tanker_type}).fill_null("other"),
        "length_m",
        pl.when(~wrong_beam).then("beam_m"),
        "draught_m",
        "air_draught_m",
        impossible_size=impossible_hull() | (pl.col("too_long") & pl.col("length_m").is_null()),
        listed=pl.col("listed").fill_null(False),
        fixed_draught=pl.col("draught_m_listed").is_not_null() & scenario.ships_override,
        unknown_type=pl.col("type").is_null(),
        vague_type=vague.fill_null(False),
    )


def no_ships(ships: pl.DataFrame) -> IntArray:
    """The MMSI of each sender whose type says that it is no ship."""
    return ships.filter(type=NO_SHIP)["mmsi"].to_numpy()


def with_assumed_sizes(ships: pl.DataFrame) -> pl.DataFrame:
    """An unknown length is the median of these ships of its type; the estimates follow from the length."""
    ships, length = ships.filter(pl.col("type") != NO_SHIP), pl.col("length_m")
    peers = pl.when(length.count() >= _LEAST_PEERS).then(length.median()).over("type", "unknown_type")
    usual = pl.col("type").replace_strict(USUAL_LENGTH_M, return_dtype=pl.Float64)
    ships = ships.with_columns(
        *(pl.col(size).is_null().alias(f"unknown_{size.removesuffix('_m')}") for size in _SIZES),
        length_m=pl.coalesce(length, peers, usual),
    )
    hulls = ships.select("type", "length_m").rows()
    beams = ships.select(pl.when(~pl.col("unknown_length")).then("beam_m")).to_series()
    draughts = [
        (beam and river_draught_m(kind, length_m, beam)) or estimate_draught_m(kind, length_m)
        for (kind, length_m), beam in zip(hulls, beams, strict=True)
    ]
    return ships.with_columns(
        pl.col("beam_m").fill_null(pl.Series([estimate_beam_m(*hull) for hull in hulls], dtype=pl.Float64)),
        estimated_draught_m=pl.Series(draughts, dtype=pl.Float64),
    )


def with_particulars(passages: pl.DataFrame, ships: pl.DataFrame) -> pl.DataFrame:
    """Each passage with its ship's particulars, and with the draught that was declared for that voyage."""
    passing = with_assumed_sizes(ships.join(passages, on="mmsi", how="semi"))
    # The air draught is an upper estimate, so it allows for a ship that is twice as long as was assumed.
    hulls = passing.select("type", pl.col("length_m") * (1 + pl.col("unknown_length"))).rows()
    heights = pl.Series([estimate_air_draught_m(*hull) for hull in hulls], dtype=pl.Float64)
    height = pl.col("air_draught_m")
    passing = passing.with_columns(height.fill_null(heights), unknown_air_draught=height.is_null())
    voyage = pl.when(~pl.col("fixed_draught")).then("declared_draught_m")
    joined = passages.join(passing, on="mmsi", how="left", maintain_order="left")
    return with_possible_draughts(joined.with_columns(draught_m=pl.coalesce(voyage, "draught_m")))
