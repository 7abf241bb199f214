"""Every layout, packing and time form gives the traffic that the plain table gives."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import openpyxl
import polars as pl
import pytest
import zstandard

from benchmarks.simulated_ais import START, as_csv
from engine.errors import InputError, LimitError
from engine.formats.ais import reading, unpacking
from engine.formats.ais.times import Clock
from engine.limits import Limits
from tests.ais import dropped, northbound, traffic, warns
from tests.support import run, shared

REPORTS = northbound(4, offset_m=[-200, 0, 150, 400], VesselType=80)
CSV = as_csv(REPORTS)
TIME = pl.col("BaseDateTime")


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("day.csv")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def parquet(table):
    table.write_parquet(file := io.BytesIO())
    return file.getvalue()


def workbook(table):
    book = openpyxl.Workbook()
    for row in (table.columns, *table.rows()):
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def danish():
    return REPORTS.select(
        TIME.dt.strftime("%d/%m/%Y %H:%M:%S").alias("# Timestamp"),
        pl.lit("Class A").alias("Type of mobile"),
        *("MMSI", pl.col("LAT").alias("Latitude"), pl.col("LON").alias("Longitude"), "SOG"),
        *(pl.lit("Tanker").alias("Ship type"), "Width", "Length", pl.col("Draft").alias("Draught")),
    ).write_csv()


NOAA_2025 = b"mmsi,base_date_time,latitude,longitude,sog,vessel_type,length,width,draft\n"
FORMS = {
    "danish": danish,
    "new noaa": lambda: zstandard.compress(NOAA_2025 + as_csv(REPORTS, header=False).replace(b"T", b" ")),
    "gz in two members": lambda: gzip.compress(CSV[:999]) + gzip.compress(CSV[999:]),
    "zst in two frames": lambda: zstandard.compress(CSV[:999]) + zstandard.compress(CSV[999:]),
    "bz2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
    "tar": lambda: tarred(CSV),
    "zip of several": lambda: zipped(a=as_csv(REPORTS[:50]), b=gzip.compress(as_csv(REPORTS[50:])), readme="Terms"),
    "zip in zip": lambda: zipped(inner=zipped(day=CSV)),
    "parquet": lambda: parquet(REPORTS),
    "parquet with a zone, zipped": lambda: zipped(
        day=parquet(REPORTS.with_columns(TIME.dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Tokyo")))
    ),
    "xlsx": lambda: workbook(REPORTS),
    "xlsx, zipped": lambda: zipped(day=workbook(REPORTS)),
    "semicolons and decimal commas": lambda: CSV.replace(b",", b";").replace(b".", b","),
    "all quoted": lambda: REPORTS.write_csv(quote_style="always"),
    "utf-16 with tabs": lambda: CSV.decode().replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "title and blank lines": lambda: b"\xef\xbb\xbfExport, March\n\n" + CSV.replace(b"\n", b"\n\n"),
    "trailing commas": lambda: as_csv(REPORTS[:0]) + as_csv(REPORTS, header=False).replace(b"\n", b",\n"),
    "stray quotes": lambda: REPORTS.with_columns(name=pl.lit('12" GUN')).write_csv(quote_style="never"),
    "commas in quotes": lambda: as_csv(REPORTS.select(pl.lit('A, "B"').alias("name"), pl.all())),
    "date and time apart": lambda: as_csv(REPORTS.with_columns(Date=TIME.dt.date(), Time=TIME.dt.time()).drop(TIME)),
}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    result = traffic(tmp_path_factory.mktemp("ais"), CSV)
    assert result["passages"] == 4
    return result


@pytest.mark.parametrize("form", FORMS)
def test_a_form_is_read_without_being_named(tmp_path, plain, form):
    result = traffic(tmp_path, FORMS[form]())
    assert (result["legs"], result["coverage"], dropped(result)) == (plain["legs"], plain["coverage"], {})


def test_the_size_of_blocks_changes_nothing(tmp_path, plain, monkeypatch):
    monkeypatch.setattr(unpacking, "BLOCK_BYTES", 997)
    monkeypatch.setattr(unpacking, "_STEP_BYTES", 333)
    assert traffic(tmp_path, CSV) == traffic(tmp_path, gzip.compress(CSV)) == plain


def test_any_table_is_read_with_a_mapping_even_beside_a_known_layout(tmp_path, plain):
    names = {"MMSI": "Skib", "BaseDateTime": "時刻", "LAT": "Y", "LON": "X"}
    columns = dict(zip(["mmsi", "time", "lat", "lon"], names.values(), strict=True))
    odd = REPORTS[:60].rename(names)
    assert traffic(tmp_path, odd, REPORTS[60:], columns=columns)["legs"] == plain["legs"]
    assert traffic(tmp_path, as_csv(odd).decode().encode("shift_jis"), REPORTS[60:], columns=columns) == plain
    with pytest.raises(InputError, match=r"ais\.1: .*no column for mmsi, time, lon, lat .*'Skib'"):
        traffic(tmp_path, CSV, odd)
    with pytest.raises(InputError, match=r"columns\.speed_kn: no file has a column 'Fart'"):
        traffic(tmp_path, CSV, columns={"speed_kn": "Fart"})


def test_a_line_with_shifted_or_missing_fields_is_dropped_not_misread(tmp_path, plain):
    shifted, cut = (
        b"219000000,2025-03-03T00:00:07,60,01,5.0,12.0,80,110,17,6.5\n",
        b"219000000,2025-03-03T00:00:09,60.0,5",
    )
    result = traffic(tmp_path, CSV + shifted + cut)
    assert (dropped(result), result["legs"]) == ({"malformed": 2}, plain["legs"])


@pytest.mark.parametrize(
    "stamp",
    [
        *["2025-03-03T00:00:00.900Z", "2025-03-03T09:00:00+09:00", "2025-03-02 20:30:00-0330", "2025/3/3 0:00"],
        *[
            "1740960000",
            "1740960000123",
            "1740960000.5",
            "20250303000000",
            "20250303T000000Z",
            " 2025-03-03 00:00:00 UTC",
        ],
        *["03-Mar-2025 12:00:00 AM", "03.03.25 00:00", "03/03/25 00:00:00"],
    ],
)
def test_a_time_form_is_read(stamp):
    assert Clock("day_first").seconds(pl.Series([stamp, "soon", None])).to_list() == [START.timestamp(), None, None]


def test_ambiguous_dates_are_refused_until_the_order_is_given_or_shown(tmp_path, plain):
    us = REPORTS.with_columns(TIME.dt.strftime("%m/04/%Y %I:%M:%S %p"))
    with pytest.raises(InputError, match=r"03/04/2025.*date_order"):
        traffic(tmp_path, us)
    assert traffic(tmp_path, us, date_order="month_first")["coverage"]["start"] == "2025-03-04T00:00:00Z"
    shown = us.with_columns(TIME.str.replace("/04/", "/14/"))
    assert traffic(tmp_path, shown)["coverage"]["start"] == "2025-03-14T00:00:00Z"


def test_a_few_ambiguous_dates_among_plain_ones_are_dropped(tmp_path):
    assert dropped(traffic(tmp_path, CSV.replace(b"2025-03-03T", b"03/04/2025 ", 2))) == {"no_time": 2}


@pytest.mark.parametrize("pack", [gzip.compress, zstandard.compress])
def test_a_download_cut_short_is_read_to_the_break_with_a_warning(tmp_path, pack):
    packed = pack(as_csv(northbound(400)))
    result = traffic(tmp_path, packed[: len(packed) * 2 // 3])
    assert 100 < result["passages"] < 400
    assert warns(result, "ais.0: The file is cut short")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (bytes(range(256)) * 9, "is no"),
        (zipped(), "empty archive"),
        (zipped(day=CSV)[:-30], "damaged"),
        (gzip.compress(CSV)[:-8] + bytes(8), "damaged"),
        (gzip.compress(CSV)[:12], "cut short"),
        (parquet(REPORTS)[:-20], "Parquet"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(gzip.compress(CSV))))), "deep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_refused_by_name(tmp_path, content, words):
    with pytest.raises(InputError, match=rf"ais\.0: .*{words}"):
        traffic(tmp_path, content)


@pytest.mark.parametrize("pack", [gzip.compress, zstandard.compress, lambda content: zipped(day=content)])
def test_an_archive_past_the_limit_is_refused_before_a_row_is_parsed(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(reading, "_read_member", None)
    with pytest.raises(LimitError, match="LEADLINE_MAX_UNPACKED_BYTES"):
        traffic(tmp_path, pack(CSV * 2_000), limits=Limits(max_unpacked_bytes=12_000_000))


def test_the_limit_is_on_each_file_and_its_error_names_the_file(tmp_path):
    small, limits = [gzip.compress(CSV)] * 3, Limits(max_unpacked_bytes=len(CSV) * 5 // 2)
    with pytest.raises(LimitError, match=r"ais\.3: .* The file is 'file-3'"):
        traffic(tmp_path, *small, gzip.compress(CSV * 3), limits=limits)


@pytest.mark.parametrize(
    ("name", "records", "start"),
    [
        ("danish_2018.csv", 138, "2018-06-01T00:00:00Z"),
        ("danish_nmea_2013.txt.gz", 27_050, "2013-11-12T12:00:00Z"),  # one a $PGHP line
        ("kystverket_2019.nm4", 877, "2019-08-07T22:59:58Z"),  # 1,000 lines, of which 123 are second parts
        ("new_york_hour.csv", 8_689, "2020-06-30T00:00:00Z"),
        ("noaa_2024.zip", 99, "2024-01-01T00:00:00Z"),
        ("norway_2022.parquet", 13, "2022-09-01T03:35:36Z"),
    ],
)
def test_a_real_file_is_read_whole(name, records, start):
    result = run({"kind": "ais_traffic", "ais": [{"file": str(shared(f"data/ais/{name}"))}]})
    assert (result["data"]["records"], result["coverage"]["start"]) == (records, start)
    assert set(dropped(result)) <= {"not_a_ship", "other_message", "no_position", "repeated", "coarse", "late"}


def test_ids_that_are_too_long_for_a_float_stay_apart_and_agree_between_formats(tmp_path):
    reports = REPORTS.with_columns(pl.col("MMSI") + 9_100_000_000_000_000)
    lines = reports.with_columns(TIME.cast(pl.String)).rename({"BaseDateTime": "time"}).write_ndjson()
    for contents in ([reports], [lines], [reports[::2], parquet(reports[1::2])]):
        result = traffic(tmp_path, *contents)
        assert (result["data"]["ships"], result["passages"]) == (4, 4)


def test_joined_files_may_repeat_their_header_but_not_change_it(tmp_path):
    first, second = REPORTS[:50], REPORTS[50:]
    assert traffic(tmp_path, as_csv(first) + as_csv(second))["passages"] == 4
    for other in (second.rename({"LON": "latitude", "LAT": "longitude"}), second.drop("SOG").rename(str.lower)):
        with pytest.raises(InputError, match="second header with other columns"):
            traffic(tmp_path, as_csv(first) + as_csv(other.rename({"basedatetime": "BaseDateTime"}, strict=False)))
