"""File formats, layouts and time zones, through `read_table` and through the Data page."""

import gzip
import hashlib
import io
import json
import re
import struct
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest

import engine as cs
from components.shell.scene import Scene
from engine.data import tables
from engine.data.reading import text as text_files
from engine.data.upload_store import upload_store as current_store
from engine.errors import Interrupted
from engine.supervision import supervised
from pages.data import page

TABLES = Path(__file__).parent / "tables"
CLEAN = pd.read_csv(TABLES / "clean.csv", index_col=0, parse_dates=True)


def on_the_page(*files):
    """The table that the Data page works on, once the files are uploaded."""
    entries = []
    for place, data in enumerate(files, 1):
        current_store().put({(key := hashlib.sha256(data).hexdigest()[:32]): data})
        entries.append([key, f"File {place}"])
    source = Scene.open(page, {}, {"files:add": json.dumps(entries)}).state.table
    if source.problem:
        raise source.problem
    return pd.DataFrame({name: tables.column(source.table, name) for name in source.names})


@pytest.fixture(params=["api", "page"])
def read(request):
    if request.param == "page":
        request.getfixturevalue("upload_store")
    reader = on_the_page if request.param == "page" else lambda *files: cs.read_table(files)
    return lambda *files: reader(*(f.encode() if isinstance(f, str) else f for f in files))


def assert_same(table, expected, names=None):
    assert list(table.columns) == (names or list(expected.columns))
    if isinstance(expected.index, pd.DatetimeIndex):
        assert list(table.index) == list(expected.index)
    np.testing.assert_array_equal(table, expected)


def as_xlsx(frame, **options):
    frame.to_excel(file := io.BytesIO(), engine="openpyxl", **options)
    return file.getvalue()


def numbered(dates, name="A"):
    return pd.DataFrame({name: np.arange(len(dates)) + 0.5}, dates.rename("Date"))


# Time zones

CALENDARS = {
    "daily": pd.bdate_range("2023-09-01", "2024-05-01"),
    "winter": pd.bdate_range("2024-01-08", "2024-02-20"),
    "summer": pd.bdate_range("2024-06-03", "2024-07-20"),
    "Mondays": pd.date_range("2023-01-01", periods=60, freq="W-MON"),
    "Fridays": pd.date_range("2023-01-01", periods=60, freq="W-FRI"),
    "last business days": pd.date_range("2021-01-01", periods=36, freq="BME"),
}
OTHER_CALENDARS = {
    "every day": pd.date_range("2023-09-01", "2024-05-01"),
    "Wednesdays": pd.date_range("2023-01-01", periods=60, freq="W-WED"),
    "month starts": pd.date_range("2021-01-01", periods=36, freq="MS"),
    "month ends": pd.date_range("2021-01-01", periods=36, freq="ME"),
}
CLOSES = {
    "Europe/London": "16:30",
    "Europe/Berlin": "17:30",
    "Asia/Kolkata": "15:30",
    "Asia/Hong_Kong": "16:00",
    "Asia/Tokyo": "15:00",
    "Australia/Sydney": "16:00",
    "Pacific/Auckland": "16:45",
    "America/New_York": "16:00",
}


def in_utc(dates, zone, clock="00:00"):
    return (dates + pd.Timedelta(f"{clock}:00")).tz_localize(zone).tz_convert("UTC")


@pytest.mark.parametrize("zone", CLOSES)
def test_midnights_and_closes_saved_in_utc_fall_on_their_trading_day(zone):
    for name, dates in (CALENDARS | OTHER_CALENDARS).items():
        for clock in ("00:00", CLOSES[zone]):
            table = cs.read_table(numbered(in_utc(dates, zone, clock)).to_csv().encode())
            assert list(table.index) == list(dates), (name, clock)


@pytest.mark.parametrize(
    "write",
    [
        lambda frame: frame.to_csv(),
        lambda frame: frame.tz_localize(None).to_csv(),
        lambda frame: frame.set_axis(frame.index.as_unit("s").astype("int64")).to_csv(),
        lambda frame: frame.to_json(date_format="iso"),
        lambda frame: frame.to_parquet(),
    ],
    ids=["offset", "no zone", "unix", "json", "parquet"],
)
@pytest.mark.parametrize("zone", ["Europe/London", "Asia/Tokyo"])
def test_midnights_in_utc_join_plain_dates(read, zone, write):
    dates = CALENDARS["daily"]
    table = read(write(numbered(in_utc(dates, zone))), numbered(dates, "B").to_csv())
    assert_same(table, numbered(dates).assign(B=lambda frame: frame["A"]))


@pytest.mark.parametrize(
    ("zone", "clock"),
    [
        ("Australia/Sydney", "10:00"),
        ("Pacific/Auckland", "10:00"),
        ("America/New_York", "09:30"),
        ("America/New_York", "20:00"),
        ("Europe/London", "16:00"),
        ("UTC", "15:00"),
        ("UTC", "16:00"),
        ("UTC", "23:00"),
    ],
)
def test_opens_fixings_and_late_closes_keep_to_the_working_week(zone, clock):
    for dates in (CALENDARS["daily"], CALENDARS["winter"]):
        table = cs.read_table(numbered(in_utc(dates, zone, clock)).to_csv().encode())
        assert list(table.index) == list(dates)


@pytest.mark.parametrize("clock", ["00:00", "15:00"])
def test_a_week_from_sunday_to_thursday_stays_so(clock):
    dates = pd.bdate_range("2023-01-01", periods=250, freq="C", weekmask="Sun Mon Tue Wed Thu")
    table = cs.read_table(numbered(in_utc(dates, "Asia/Riyadh", clock)).to_csv().encode())
    assert list(table.index) == list(dates)


@pytest.mark.parametrize(
    ("zone", "saved_in"),
    [("Asia/Tokyo", "America/New_York"), ("UTC", "America/Chicago"), ("America/New_York", "EST")],
)
def test_midnights_saved_in_the_users_own_zone(zone, saved_in):
    stamps = in_utc(CALENDARS["daily"], zone).tz_convert(saved_in)
    assert list(cs.read_table(numbered(stamps).to_csv().encode()).index) == list(CALENDARS["daily"])


def test_a_moved_date_is_noted_and_a_last_live_quote_does_not_hide_it():
    table = cs.read_table(b"Date,A\n2024-03-28 00:00:00+00:00,1\n2024-04-01 23:00:00+00:00,2")
    assert "2024-04-01 23:00 is read as 2024-04-02" in " ".join(table.attrs["notes"])
    text = numbered(in_utc(CALENDARS["winter"], "Asia/Tokyo")).to_csv() + "2024-02-21T03:12:40Z,1"
    assert list(cs.read_table(text.encode()).index[:-1]) == list(CALENDARS["winter"])


def test_exchanges_in_one_file_meet_on_their_trading_day(read):
    dates, zones = CALENDARS["daily"], {"A": "Asia/Tokyo", "B": "America/New_York"}
    parts = [numbered(in_utc(dates, zone), name) for name, zone in zones.items()]
    wide = pd.concat(parts, axis=1, sort=True)
    long = wide.melt(ignore_index=False).dropna()
    for frame in (wide, long):
        assert_same(read(frame.to_csv()), numbered(dates).assign(B=lambda frame: frame["A"]))


def test_intraday_rows_meet_on_the_instant(read):
    hours = pd.date_range("2024-03-29", periods=100, freq="h", tz="UTC")
    files = [numbered(hours.tz_convert(zone), zone[0]) for zone in ("Europe/London", "Asia/Tokyo")]
    table = read(files[0].to_csv(), files[1].to_parquet())
    assert list(table.index) == list(hours.tz_localize(None)) and table["E"].equals(table["A"])


# Workbooks


@pytest.mark.parametrize("ending", ["xls", "xlsb", "ods"])
def test_workbook_formats(read, ending):
    data = (TABLES / f"clean.{ending}").read_bytes()
    assert_same(read(data), CLEAN)
    with pytest.raises(cs.InputError, match="damaged"):
        read(data[: len(data) // 3])


def with_sheet(change):
    """The clean table as xlsx, with the XML of its sheet changed."""
    source = zipfile.ZipFile(io.BytesIO(as_xlsx(CLEAN)))
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in source.namelist():
            copy.writestr(
                name, change(source.read(name)) if "sheet1" in name else source.read(name)
            )
    return file.getvalue()


def test_a_workbook_may_unpack_to_more_than_a_file_may_hold():
    data = with_sheet(lambda xml: xml.replace(b"<row ", b" " * 2**23 + b"<row "))
    assert_same(cs.read_table(data), CLEAN)


def test_a_workbook_over_the_unpacked_limit_is_told_so(read):
    data = bytearray(as_xlsx(CLEAN))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 2**30)
    with pytest.raises(cs.InputError, match=r"takes 0\.1 MB.*unpacked.*1,000 MB"):
        read(bytes(data))


def test_a_stray_cell_in_the_far_corner_cannot_use_up_the_memory():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file := io.BytesIO())
    with pytest.raises(cs.InputError, match="stray cell"):
        cs.read_table(file.getvalue())


def test_a_sheet_without_dimensions_is_read_and_can_be_stopped_while_it_is_parsed():
    def undeclared(xml):
        return re.sub(rb"<dimension[^>]*>", b"", xml)

    assert_same(cs.read_table(with_sheet(undeclared)), CLEAN)
    rows = b"<row><c><v>1</v></c></row>" * 900_000 + b"<row><c><v>"  # fails at its very end
    data = with_sheet(lambda xml: undeclared(xml).split(b"</sheetData>")[0] + rows)
    calls, before = iter(range(5)), set(psutil.Process().children())

    def stop_soon(_):
        if next(calls, None) is None:
            raise Interrupted("Stopped.")

    with supervised(stop_soon), pytest.raises(Interrupted):
        cs.read_table(data)
    assert set(psutil.Process().children()) <= before


# Parquet and JSON

PARQUETS = {
    "index": CLEAN,
    "column": CLEAN.reset_index(),
    "unnamed index": CLEAN.rename_axis(None),
    "zone": CLEAN.tz_localize("Asia/Tokyo"),
    "periods": CLEAN.to_period("D"),
    "dates": CLEAN.set_axis(CLEAN.index.date),
    "text": CLEAN.reset_index().astype(str),
    "numbers for dates": CLEAN.set_axis(CLEAN.index.strftime("%Y%m%d").astype(int)),
    "nullable": CLEAN.convert_dtypes(),
    "decimals": CLEAN.assign(B=[Decimal(str(value)) for value in CLEAN["B"]]),
    "filtered": CLEAN.reset_index().set_axis([3, 4, 9, 12, 13, 20]),
    "other columns": CLEAN.assign(tags=[[1]] * 6, open=True, venue=pd.Categorical(["X"] * 6)),
    "stacked": CLEAN.stack().rename_axis(["Date", "Ticker"]).to_frame("Close"),
    "across": CLEAN.set_axis(CLEAN.index.astype(str)).T,
}


@pytest.mark.parametrize("name", PARQUETS)
def test_parquet(read, name):
    assert_same(read(PARQUETS[name].to_parquet()), CLEAN)


def test_parquet_keeps_every_bit():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(500, 2)) * 10.0 ** rng.integers(-30, 30, (500, 2)))
    assert_same(cs.read_table(frame.to_parquet()), frame, ["0", "1"])


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records", "values"])
def test_json_in_every_orient(read, orient):
    names = ["Column 2", "Column 3"] if orient == "values" else None
    for date_format in ["iso"] if orient == "table" else ["iso", "epoch"]:
        frames = [CLEAN.reset_index()] + [CLEAN] * (orient not in ("records", "values"))
        for frame in frames:
            assert_same(read(frame.to_json(orient=orient, date_format=date_format)), CLEAN, names)
    undated = CLEAN.reset_index(drop=True)
    names = ["Column 1", "Column 2"] if orient == "values" else None
    assert_same(read(undated.to_json(orient=orient)), undated, names)


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_json_lines_and_epochs_on_both_sides_of_1970(read, unit):
    frame = numbered(pd.date_range("1965-01-01", periods=12, freq="YS"))
    written = {"date_format": "epoch", "date_unit": unit}
    lines = frame.reset_index().to_json(orient="records", lines=True, **written)
    for data in (lines, gzip.compress(lines.encode()), frame.to_json(**written)):
        assert_same(read(data), frame)
    assert_same(read(frame["A"].to_json(**written)), frame, ["Value"])


@pytest.mark.filterwarnings("ignore:.*epoch")
def test_less_usual_json():
    for text in (
        CLEAN.rename_axis("ds").reset_index().to_json(orient="records", date_unit="s"),
        f"```json\n// prices\n{CLEAN.to_json()}\n```\n",
        CLEAN.T.reset_index().to_json(orient="records"),
        CLEAN.tz_localize("Asia/Tokyo").to_json(indent=2),
        CLEAN.stack().to_frame("Close").to_json(orient="split"),
    ):
        assert_same(cs.read_table(text.encode()), CLEAN)
    values = cs.read_table(CLEAN["B"].to_json(orient="records").encode())
    assert values["Column 1"].tolist() == CLEAN["B"].tolist()


def test_large_numbers_in_json_stay_numbers():
    frame = pd.DataFrame({"cap": [1709769600123, 1709856000456, 1709956000789], "B": [1, 5, 2]})
    assert_same(cs.read_table(frame.to_json(orient="records").encode()), frame)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CLEAN.to_parquet()[:-20], "damaged"),
        (CLEAN[:0].to_parquet(), "no rows"),
        (b'[{"Date": "2024-03-07", "A": 1},', "line 1, character"),
        (b'{"status": "error", "detail": {"code": 4}}', "does not hold a table"),
        (b'{"A": {"2024-03-07": 1, "2024-03-07": 2}}', "appears twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[]", "no rows"),
        (b"Date,A\n2024.09,1\n2024.13,2\n2024.11,3\n2024.12,3", "'2024.13' on line 3"),
        (b"Date,A\n2024.1,5\n2024.2,6\n2024.3,7\n", "months or quarters"),
        (b"Name,2024-03-07,2024-03-08,2024-03-11\nA,1,2x,3\n", "in row 'A' in column 3"),
        (b"Name,2024-03-07,2024-03-08,2024-03-11\nA,1,204.5,2,3\n", "Row 2 has 5 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(read, data, message):
    with pytest.raises(cs.InputError, match=message):
        read(data)


# Layouts

MONTHS = pd.date_range("2022-08-01", periods=18, freq="MS")


@pytest.mark.parametrize(
    "spell",
    [
        lambda day: f"{day:%Y%m}",
        lambda day: f"{day:%Y.%m}",
        lambda day: f"{day:%Y.%m}".rstrip("0"),
        lambda day: f"{day.year}.{day.month}",
    ],
    ids=["202401", "2024.01", "October as 2024.1", "January as 2024.1"],
)
def test_months_written_as_numbers(read, spell):
    for heading, months in (("Date", MONTHS), ("Obs", MONTHS[::-1]), ("", MONTHS[5:-1])):
        frame = numbered(months)
        text = frame.set_axis(pd.Index(map(spell, months), name=heading)).to_csv()
        assert_same(read(text), frame.sort_index())


def test_months_in_numeric_cells_and_quarters(read):
    frame = numbered(MONTHS)
    assert_same(read(as_xlsx(frame.set_axis(MONTHS.strftime("%Y.%m").astype(float)))), frame)
    quarters = read("Date,A\n2023.3,1\n2023.4,2\n2024.1,3\n2024.2,4\n")
    assert list(quarters.index) == list(pd.date_range("2023-07-01", periods=4, freq="QS"))


@pytest.mark.parametrize(
    "prices",
    [
        [2024.01, 2024.02, 2024.03, 2024.04, 2024.05],
        [2024.01, 2031.11, 2019.1, 2040.07, 2033.12],
        [202401, 202312, 202506, 202207, 202411],
    ],
)
def test_prices_that_look_like_months_stay_prices(prices):
    frame = pd.DataFrame({"Gold": prices, "B": range(5)})
    assert_same(cs.read_table(frame.to_csv(index=False).encode()), frame)


@pytest.mark.parametrize(
    ("dates", "spelling"),
    [
        (pd.bdate_range("2020-01-01", periods=700), "%Y-%m-%d"),
        (MONTHS, "%b %Y"),
        (MONTHS, "%Y%m"),
        (MONTHS, "%Y.%m"),
        (pd.date_range("2010", periods=9, freq="YS"), "%Y"),
        (pd.date_range("2010", periods=9, freq="YS"), "%Y [YR%Y]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_dates_across_the_top(read, dates, spelling):
    frame = numbered(dates).assign(B=lambda frame: -frame["A"])
    across = frame.set_axis(dates.strftime(spelling)).T
    assert_same(read(across.to_csv()), frame)
    described = across.assign(Code=["a", "b"], Unit="USD").set_index(["Code", "Unit"], append=True)
    assert_same(read(f"Source,Bank\n\n{described.to_csv()}\nLast updated in March\n"), frame)


def test_dates_across_a_sheet(read):
    assert_same(read(as_xlsx(CLEAN.T)), CLEAN)


def test_day_numbers_across_the_top():
    days = (CLEAN.index - pd.Timestamp("1899-12-30")).days
    assert_same(cs.read_table(CLEAN.set_axis(days).T.to_csv().encode()), CLEAN)


def test_a_few_years_of_many_firms_are_not_turned():
    frame = pd.DataFrame(np.arange(1800).reshape(600, 3) / 4, columns=["2021", "2022", "2023"])
    assert_same(cs.read_table(frame.rename(index="firm {}".format).to_csv().encode()), frame)


def test_a_mistyped_first_month_is_not_taken_for_a_heading():
    with pytest.raises(cs.InputError, match="'2023x01' on line 2"):
        cs.read_table(b",A,B\n2023x01,1,2\n202302,3,4\n202303,5,6\n202304,7,8")


def test_what_only_looks_like_dates_across():
    expiries = cs.read_table(b"Date,2024-06,2024-09,2024-12\n2024-03-07,1,2,3\n2024-03-08,4,5,6")
    assert list(expiries.columns) == ["2024-06", "2024-09", "2024-12"]
    cases = cs.read_table(b"name,x,y,z\na,2019,2020,2021\nb,4,5,6\nc,7,8,9")
    assert cases["x"].tolist() == [2019, 4, 7]


@pytest.mark.parametrize(
    "index", [MONTHS, MONTHS.strftime("%Y%m"), None], ids=["dates", "202401", "row numbers"]
)
def test_headers_several_rows_deep(read, index):
    levels = pd.MultiIndex.from_product([["US", "EU"], ["a"], ["b"], ["c"], ["d"], [2, 10]])
    frame = pd.DataFrame(np.arange(72).reshape(18, 4) ** 2 + 0.5, index, levels)
    expected = frame if index is None else frame.set_axis(MONTHS)
    for data in (frame.to_csv(), as_xlsx(frame)):
        assert_same(read(data), expected, ["US 2", "US 10", "EU 2", "EU 10"])


@pytest.mark.parametrize("form", ["parquet", "columns", "index", "split"])
def test_stacked_names_in_parquet_and_json(read, form):
    frame = pd.concat({"Close": CLEAN}, axis=1)
    data = (
        frame.to_parquet() if form == "parquet" else frame.to_json(orient=form, date_format="iso")
    )
    assert_same(read(data), CLEAN, ["Close A", "Close B"])


# The fast parser


def outcome(data):
    try:
        table = cs.read_table(data)
    except cs.InputError as refusal:
        return str(refusal)
    return table.to_csv(), table.attrs["notes"]


@pytest.mark.parametrize(
    "line",
    [
        *("{},1.5,2", "", ",,", "{},1.5", "{},1.5,2,3", "{},1.5,2, ", "{}, NA ,x", "{},1x,2"),
        *(
            '{},"1,204.5",2',
            '{}, "1,204.5",2',
            '{},"1""",2',
            '{},"1,2',
            '{},1,"a\nb"',
            "{},−5 €,2%",
        ),
        *("Date,A,B", "Total,5,6", "2020-02-30,1,2", "2020-01-01,7,7", "{},1," + "9" * 140_000),
    ],
    ids=lambda line: line[:20],
)
def test_the_fast_parser_gives_what_the_slow_one_gives(line, monkeypatch):
    days = pd.date_range("2020-01-01", periods=120).astype(str)
    lines = [(line if i == 70 else "{},1.25,3").format(day) for i, day in enumerate(days)]
    data = "\n".join(["Date,A,B", *lines]).encode()
    slow, parsed, parse_block = outcome(data), [], text_files.parse_block
    monkeypatch.setattr(text_files, "HEAD_ROWS", 30)
    monkeypatch.setattr("engine.data.reading.assemble.HEAD_ROWS", 30)
    monkeypatch.setattr(text_files, "_BLOCK", 2**17 if len(line) > 100 else 300)
    monkeypatch.setattr(text_files, "parse_block", lambda *a: parsed.append(a) or parse_block(*a))
    assert outcome(data) == slow and parsed
