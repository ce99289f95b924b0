import datetime
import gzip
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import engine as cs

TABLES = Path(__file__).parent / "tables"
EXPECTED = json.loads((TABLES / "expected.json").read_text(encoding="utf-8"))
CLEAN = (TABLES / "clean.csv").read_text()
DAYS = pd.DatetimeIndex(["2024-03-07", "2024-03-08", "2024-03-13", "2024-03-14"])


def read(text, **options):
    return cs.read_table(text.encode(), **options)


def days(table):
    return list(table.index.strftime("%Y-%m-%d"))


def notes(table):
    return " ".join(table.attrs["notes"])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(name, data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return file.getvalue()


@pytest.mark.parametrize("name", [name for name, case in EXPECTED.items() if "columns" in case])
def test_sample_layouts(name):
    table, case = cs.read_table(TABLES / name), EXPECTED[name]
    assert list(table.columns) == list(case["columns"])
    np.testing.assert_array_equal(table.T, np.array(list(case["columns"].values()), dtype=float))
    assert days(table) == case["dates"] if case["dates"] else list(table.index) == list(range(6))


HEADER, BODY = CLEAN.split("\n", 1)
SAME_AS_CLEAN = {
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "aligned by spaces": CLEAN.replace(",,", ",NA,").replace(",", "    "),
    "markdown": "".join(
        f"| {line.replace(',', ' | ')} |\n" for line in [HEADER, "---,---,---", *BODY.split()]
    ),
    "metadata": "Source,Bank\nExported,2024-03-15\nRows,6\n" + CLEAN,
    "comments": "# prices, daily\n# 2 series\n" + CLEAN,
    "units": f"{HEADER}\n,USD,EUR\n{BODY}",
    "groups": ",Shares,\n" + CLEAN,
    "total": CLEAN + "Total,6068,591.7\n",
    "footer": CLEAN + '\n"Data as of 14 March 2024, 17:30"\n(c) 2024 Bank\n',
    "repeated rows": CLEAN + BODY,
    "pasted twice": CLEAN + CLEAN,
    "page break": CLEAN.replace("2024-03-12", f"\nPage 2\n{HEADER}\n2024-03-12"),
    "second table": CLEAN + f"\nVolumes\n{HEADER}\n2024-03-07,5,6\n",
    "other headings": CLEAN + "\nDate,C,D\n2025-03-07,5,6\n",
    "dividend": CLEAN + "2024-03-13,0.24 Dividend\n",
    "holiday": CLEAN.replace("11,,", "11,closed,"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped("prices.CSV", CLEAN),
}


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_an_ordinary_file_reads_as_the_clean_one(name):
    data = SAME_AS_CLEAN[name]
    table = cs.read_table(data.encode() if isinstance(data, str) else data)
    pd.testing.assert_frame_equal(table, read(CLEAN))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Clôture €", "Größe"]),
        ("cp932", ["日経平均株価の終値", "為替レート"]),
        ("cp1251", ["Цена закрытия", "Объем торгов"]),
    ],
)
def test_code_pages(encoding, names):
    data = CLEAN.replace("A,B", ",".join(names)).encode(encoding)
    assert list(cs.read_table(data).columns) == names
    assert list(cs.read_table(data, encoding=encoding).columns) == names


@pytest.mark.parametrize(
    "spelling",
    [
        *("%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%d-%m-%Y", "%Y.%m.%d", "%Y%m%d", "%Y年%m月%d日"),
        *("%d-%b-%y", "%d%b%Y", "%b %d, %Y", "%A, %B %d, %Y", "%dth %B %Y", "%d. März %Y"),
        *("%Y-%m-%dT16:00:00Z", "%Y-%m-%d 23:30:00.000-0800", "%m/%d/%Y 4:00 PM EST"),
        "%d de marzo de %Y",
        "%a %b %d %Y 00:00:00 GMT+0100 (CET)",
    ],
)
def test_date_spellings(spelling):
    text = "Date\tA\n" + "".join(f"{day.strftime(spelling)}\t{day.day}\n" for day in DAYS)
    assert list(read(text).index) == list(DAYS)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["45358", "45359"], ["2024-03-07", "2024-03-08"]),
        (["1709769600", "1709856000"], ["2024-03-07", "2024-03-08"]),
        (["1709769600000", "1709856000000"], ["2024-03-07", "2024-03-08"]),
        (["2023", "2024"], ["2023-01-01", "2024-01-01"]),
        (["2023Q4", "2024-Q1"], ["2023-10-01", "2024-01-01"]),
        (["2023M12", "Jan 2024"], ["2023-12-01", "2024-01-01"]),
        (["2020-W53", "2021-W01"], ["2020-12-28", "2021-01-04"]),
        (["31-Dec-99", "03-Jan-00"], ["1999-12-31", "2000-01-03"]),
    ],
)
def test_periods_and_counts_of_time(cells, expected):
    assert days(read(f"Date,A\n{cells[0]},1.5\n{cells[1]},2.5")) == expected


def test_prices_that_look_like_dates_stay_prices():
    table = read("Index,B\n45358,1\n45359,2\n45120,3\n45990,4\n")
    assert list(table["Index"]) == [45358, 45359, 45120, 45990]


def test_dates_in_several_columns():
    assert days(read("Year,Month,A\n2023,12,1.5\n2024,1,2.5")) == ["2023-12-01", "2024-01-01"]
    table = read("Date,Time,A\n2024-03-07,9:30,1\n2024-03-07,1:15 pm,2")
    assert list(table.index.strftime("%H:%M")) == ["09:30", "13:15"]


def test_intraday_times_survive_the_clocks_going_back():
    table = read(
        "Time,A\n2024-11-03 01:30-04:00,1\n2024-11-03 01:30-05:00,2\n2024-11-03 02:30-05:00,3"
    )
    assert list(table.index.strftime("%H:%M")) == ["05:30", "06:30", "07:30"]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[(cell, -1204.5) for cell in ("(1,204.50)", "-$1,204.50", "1.204,50-", "−1 204,5 €")],
        *[(cell, 1204.5) for cell in ("CHF 1'204.50", "1.2045E+03", "1,2045e3", "１２０４.５")],
        ("12,34,567.5", 1234567.5),
        ("1.234.567", 1234567),
        ("0,125", 0.125),
        ("1.5M", 1.5e6),
        ("+1,5 %", 0.015),
        ("25 bp", 0.0025),
    ],
)
def test_number_spellings(cell, value):
    assert read(f"Date\tA\n2024-03-07\t{cell}\n")["A"].iloc[0] == value


@pytest.mark.parametrize(
    ("text", "option", "choices"),
    [
        ('Date,A\n2024-03-07,"1,234"\n', "decimal", {".": 1234, ",": 1.234}),
        ("Date;A\n2024-03-07;1.234\n", "decimal", {".": 1.234, ",": 1234}),
        ("Date\tA\n2024-03-07\t1.002\n2024-03-08\t998\n", "decimal", {",": 1002}),
        ("Date,A\n03/02/2024,1\n02/03/2024,2\n", "date_order", {"dmy": 1, "mdy": 2}),
        ("Date,A\n24/03/07,1\n24/03/08,2\n", "date_order", {"ymd": 1}),
        ("Date,A\n2024-03-07,1\n2024-03-08,about 2\n", "skip_unreadable", {True: 1}),
        ("Date,A\n2024-02-28,1\n2024-02-30,2\n2024-03-01,3\n", "skip_unreadable", {True: 1}),
    ],
)
def test_an_open_question_names_the_option_that_settles_it(text, option, choices):
    with pytest.raises(cs.InputError, match=r"line \d") as refusal:
        read(text)
    assert refusal.value.argument == option
    for choice, first in choices.items():
        assert read(text, **{option: choice})["A"].iloc[0] == first


def test_another_column_settles_the_decimal_mark():
    assert read("Date;A;B\n2024-03-07;1.234;2,5\n")["A"].iloc[0] == 1234
    assert read("Date,A\n2024-03-07,1.234\n")["A"].iloc[0] == 1.234


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TABLES / "ambiguous-dates.csv", "whether the day or the month comes first"),
        (TABLES / "conflicting-dates.csv", "2024-03-08 appears twice with different values"),
        (TABLES / "absent.csv", "cannot be opened"),
        (b"Date,A\n13/01/2024,1\n01/14/2024,2\n", "dates disagree"),
        (b"Date,A,B\n2024-03-07,1,204.50,98.1\n", "Line 2 has 4 cells"),
        (b'Date,A\n2024-03-07,"1\n2024-03-08,2\n2024-03-09,3\n', "quotation mark"),
        (b"Date,A\n7 Mar,1\n8 Mar,2\n", "not a known way to write a date"),
        (b"", "empty"),
        (b"Date,A,B\n", "No rows of numbers"),
        (b"<!DOCTYPE html><html>", "web page"),
        (bytes(range(256)), "not text"),
        (b"\xd0\xcf\x11\xe0 old", "damaged"),
        ((TABLES / "title-row.xlsx").read_bytes()[:2000], "damaged"),
        (zipped("xl/workbook.xml", "<"), "damaged"),
        (3, "Give a path"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(data, message):
    with pytest.raises(cs.InputError, match=message):
        cs.read_table(data)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: b"1" * (50 * 2**20 + 1), "50 MB"),
        (lambda: zipped("prices.csv", b" " * (50 * 2**20 + 1)), "unpacked.*50 MB"),
        (lambda: gzip.compress(b" " * (50 * 2**20 + 1), 1), "unpacked.*50 MB"),
        (lambda: b"1,2\n" * 1_010_000, "1,000,000 rows"),
        (lambda: b"1," * 500 + b"1\n", "500 columns"),
        (lambda: b"1," * 2_000_000, "500 columns"),
        (lambda: workbook(Wide=[[1] * 501]), "500 columns"),
    ],
)
def test_limits(build, message):
    with pytest.raises(cs.InputError, match=message):
        cs.read_table(build())


def test_the_widest_table_is_read():
    header = "Date," + ",".join(f"Series {i}" for i in range(499))
    assert read(f"{header}\n2024-03-07{',1.5' * 499}\n").shape == (1, 499)


def test_rows_past_the_first_thousand_settle_the_order_and_may_be_wider():
    dates = [f"01/02/{year}" for year in range(1000, 2200)]
    table = read("Date,A,B\n" + "".join(f"{d},1\n" for d in dates) + "13/02/2200,2,7\n")
    assert days(table)[-2:] == ["2199-02-01", "2200-02-13"]
    assert table["B"].dropna().to_dict() == {pd.Timestamp("2200-02-13"): 7}


def test_workbooks_skip_notes_and_keep_stored_numbers_exact():
    rows = [["Date", "A"], *([datetime.date(2024, 3, day), 1.234] for day in (7, 8, 11))]
    data = workbook(Notes=[["Version", 2]], Prices=rows, Other=[["Date", "Z"], *rows[1:]])
    assert cs.read_table(data, decimal=",")["A"].tolist() == [1.234] * 3
    assert list(cs.read_table(data, sheet="Other").columns) == ["Z"]
    with pytest.raises(cs.InputError, match="Choose from 'Notes', 'Prices'"):
        cs.read_table(data, sheet="Absent")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Date,7203,6758", ["7203", "6758"]),
        ("Date,Close,Close", ["Close", "Close (2)"]),
        (",X,Y\nDate,Close,Close", ["X Close", "Y Close"]),
        ('Date,"Last\nprice",=1+1', ["Last price", "=1+1"]),
        ("X,Y", ["X", "Y"]),
        ("", ["Column 2", "Column 3"]),
    ],
)
def test_column_names(header, names):
    assert list(read(f"{header}\n{BODY}").columns) == names


def test_series_listed_below_or_beside_each_other():
    below = read(
        "Date,Ticker,Close\n2024-03-07,X,1\n2024-03-07,Y,2\n2024-03-08,X,3\n2024-03-08,Y,4"
    )
    assert below.to_dict("list") == {"X": [1, 3], "Y": [2, 4]}
    beside = read("Date,X,,Date,Y\n2024-03-07,1,,2024-03-08,2\n2024-03-08,3,,2024-03-11,4")
    np.testing.assert_array_equal(beside, [[1, np.nan], [3, 2], [np.nan, 4]])


def test_tables_without_dates():
    table = read("Rows,3\n,loss,expense\n0,5,2\n1,3,NA\n2,8,1\nTotal,16,3\nSource: 2024 survey\n")
    assert list(table.columns) == ["loss", "expense"]
    np.testing.assert_array_equal(table, [[5, 2], [3, np.nan], [8, 1]])
    assert "total" in notes(table)


def test_files_join_on_local_dates(tmp_path):
    (tmp_path / "tokyo.csv").write_text(
        "Date,Close\n2024-03-07 15:00+09:00,1\n2024-03-08 15:00+09:00,2"
    )
    (tmp_path / "paris.csv").write_text("Date;Close;Open\n08.03.2024;3,5;3\n11.03.2024;4,5;4")
    table = cs.read_table([tmp_path / "tokyo.csv", tmp_path / "paris.csv"])
    assert list(table.columns) == ["tokyo Close", "paris Close", "Open"]
    assert table.dropna().to_numpy().tolist() == [[2, 3.5, 3]]
    with pytest.raises(cs.InputError, match=r"no-dates\.csv has no dates"):
        cs.read_table([TABLES / "clean.csv", TABLES / "no-dates.csv"])
    with pytest.raises(cs.InputError, match=r"^ambiguous-dates\.csv: "):
        cs.read_table([TABLES / "clean.csv", TABLES / "ambiguous-dates.csv"])


def test_damaged_files_give_a_table_or_a_message():
    rng = np.random.default_rng(0)
    samples = [path.read_bytes() for path in sorted(TABLES.glob("*.csv"))]
    for _ in range(300):
        data = bytearray(samples[rng.integers(len(samples))])
        for at in rng.integers(len(data), size=rng.integers(1, 12)):
            data[at : at + rng.integers(3)] = bytes([rng.choice(list(b',;.\n"-/ 09e%:\xff'))])
        try:
            table = cs.read_table(bytes(data))
        except cs.InputError:
            continue
        assert table.index.is_monotonic_increasing and table.index.is_unique
        assert not np.isinf(table.to_numpy()).any()
