"""NMEA logs, written with pyais's encoder."""

import gzip
from datetime import UTC, datetime
from functools import reduce
from operator import xor

import pyais
import pytest

from engine.formats.ais.payloads import POSITIONS, positions
from tests.ais import dropped, northbound, traffic
from tests.support import shared

REPORTS = northbound(2, offset_m=[100, 300])
STATIC = {"type": 5, "ship_type": 80, "to_bow": 200, "to_stern": 40, "to_port": 20, "to_starboard": 22, "draught": 14.2}


def summed(body):
    return f"{body}*{reduce(xor, body.encode()):02X}"


def sentences(talker="AI", **fields):
    return ["!" + summed(talker + "VDM" + line[6:-3]) for line in pyais.encode_dict(fields)]


def tagged(line, time):
    return f"\\{summed(f's:west,c:{time.timestamp():.0f}')}\\{line}"


def log(stamp=tagged, **fields):
    return [
        stamp(
            sentences(**{"type": 1, "mmsi": mmsi, "lat": lat, "lon": lon, "speed": 12} | fields)[0],
            time.replace(tzinfo=UTC),
        )
        for mmsi, time, lat, lon in REPORTS.select("MMSI", "BaseDateTime", "LAT", "LON").rows()
    ]


def sizes(result):
    fields = ("type", "length_m", "beam_m", "draught_m")
    return [tuple(ships[field] for field in fields) for ships in result["legs"][0]["forward"]["traffic"]]


STAMPS = {
    "tag block": tagged,
    "tag block in ms": lambda line, t: f"\\{summed(f'c:{t.timestamp() * 1000:.0f}')}\\{line}",
    "tag block alone": lambda line, t: tagged("\n" + line, t),
    "gatehouse": lambda line, t: f"${summed(f'PGHP,1,{t:%Y,%m,%d,%H,%M,%S},11,219,,2190067,1,62')}\r\n{line}",
    "leading iso": lambda line, t: f"{t:%Y-%m-%dT%H:%M:%S}.250Z {line}",
    "leading in brackets": lambda line, t: f"[{t:%Y%m%dT%H%M%S}.000Z] {line}",
    "leading unix": lambda line, t: f"{t.timestamp():.3f};{line}",
    "trailing unix": lambda line, t: f"{line},{t.timestamp():.0f}",
    "coast guard": lambda line, t: f"{line},d-080,S2113,t235959.00,T59.91,r003669945,{t.timestamp():.0f}",
    "trailing date": lambda line, t: f"{line},{t:%Y-%m-%d %H:%M:%S}",
}


@pytest.mark.parametrize("stamp", STAMPS)
def test_each_way_of_stamping_gives_the_same_passages(tmp_path, stamp):
    result = traffic(tmp_path, "\n".join(log(STAMPS[stamp], talker="BS")))
    assert (result["passages"], result["coverage"]["start"], dropped(result)) == (2, "2025-03-03T00:00:00Z", {})
    assert result["legs"][0]["forward"]["offset_mean_m"] == pytest.approx(200, abs=1)


@pytest.mark.parametrize("kind", [1, 2, 3, 18, 19, 27])
def test_every_position_message_is_decoded_in_all_hemispheres(kind):
    places = [(-74.05, 40.5), (151.25, -33.75), (181, 91)]
    lines = [sentences(type=kind, mmsi=987_654_321, lon=lon, lat=lat, speed=17)[0] for lon, lat in places]
    found = positions([(line.split(",")[5].encode(), 0) for line in lines]).select("mmsi", "lon", "lat", "speed_kn")
    assert found.rows() == [pytest.approx((987_654_321, *place, 17), abs=0.002) for place in places]


def test_real_positions_are_those_that_pyais_decodes():
    lines = gzip.decompress(shared("data/ais/danish_nmea_2013.txt.gz").read_bytes()).splitlines()
    lines = [line for line in lines if line[3:11] == b"VDM,1,1," and line.split(b",")[5][:1] in POSITIONS]
    found = positions([(line.split(b",")[5], 0) for line in lines]).select("mmsi", "lon", "lat", "speed_kn")
    expected = [(m.mmsi, m.lon, m.lat, m.speed) for m in map(pyais.decode, lines)]
    assert len(lines) > 20_000
    assert abs(found.to_numpy() - expected).max() < 1e-6


def test_parts_are_joined_across_other_sentences_and_other_messages(tmp_path):
    first = sentences(mmsi=219_000_000, **STATIC)
    second = sentences("AB", mmsi=219_000_001, **STATIC | {"ship_type": 60, "to_bow": 50, "draught": 5})
    lines = log()
    lines[40:40] = [first[0], second[0], lines.pop(), "$" + summed("GPGGA,1,2"), first[1], second[1]]
    result = traffic(tmp_path, "\n".join(lines))
    assert sizes(result) == [("oil_products_tanker", 240, 42, 14.2), ("passenger", 90, 42, 5)]
    assert (dropped(result), result["data"]["static_records"]) == ({"other_message": 1}, 2)


def test_class_b_static_data_is_read(tmp_path):
    hull = {"ship_type": 37, "to_bow": 9, "to_stern": 3, "to_port": 2, "to_starboard": 2}
    extra = [line for mmsi in (219_000_000, 219_000_001) for line in sentences(type=24, partno=1, mmsi=mmsi, **hull)]
    name_only = sentences(type=24, partno=0, mmsi=219_000_000, shipname="SOL")
    for lines in (log(type=18) + extra + name_only, log(type=19, **hull)):
        result = traffic(tmp_path, "\n".join(lines))
        assert [ships[:3] for ships in sizes(result)] == [("pleasure", 12, 4)]
        assert (result["data"]["records"], dropped(result)) == (len(lines), {})


def test_bad_lines_are_counted_by_reason(tmp_path):
    good, now = log(), datetime(2025, 3, 3, tzinfo=UTC)
    static = sentences(mmsi=219_000_000, **STATIC)
    bad = [
        good[0][:-9] + "00" + good[0][-7:].replace("0", "1", 1),
        good[0].replace("c:17", "c:18"),
        good[0][:-12],
        "\x00\x01 noise",
        tagged("!" + summed("AIVDM,1,1,,A,13mb,0"), now),
        static[1],
        static[0],
        sentences(type=1, mmsi=219_000_005, lat=60, lon=5)[0],
        tagged(sentences(type=1, mmsi=219_000_005, lat=91, lon=181)[0], now),
        tagged(sentences(type=4, mmsi=2_190_067, lat=60, lon=5)[0], now),
    ]
    result = traffic(tmp_path, "\n".join(bad + good))
    reasons = {"bad_checksum": 2, "malformed": 3, "incomplete_message": 2, "no_time": 1, "no_position": 1}
    assert (dropped(result), result["passages"]) == (reasons | {"not_a_ship": 1}, 2)


def test_a_gatehouse_time_is_not_lent_to_a_later_message(tmp_path):
    untimed = sentences(type=1, mmsi=219_000_005, lat=60, lon=5)
    assert dropped(traffic(tmp_path, "\n".join(log(STAMPS["gatehouse"]) + untimed))) == {"no_time": 1}
