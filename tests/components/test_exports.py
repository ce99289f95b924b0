import csv
import io

import pytest

import engine as cs
from components.figures import Axis, Chart, Line, Number
from components.figures.theme import THEMES
from tests.support.frames import perform, show

LINK = {"copula": "Clayton(theta=5.0)", "t": "0.01", "quantity": "cdf"}


def test_a_figure_exports_its_own_numbers():
    text = perform("csv", "/evolution", LINK, only="C(u, v)")["text"]
    header, *rows = csv.reader(io.StringIO(text))
    assert header == ["series", "u", "v", "C"]
    u, v, value = map(float, rows[1000][1:])
    assert value == pytest.approx(cs.evolve(cs.Clayton(5), 0.01).cdf(u, v), abs=1e-7)


def test_a_name_stays_text_in_a_spreadsheet_a_figure_and_a_report():
    name = "=1+1 <b>%{x}</script>"
    link = show("/evolution", {"pin": "", "pin:0.name": name}, **LINK)["link"] | {"t": "0.1"}
    rows = list(csv.reader(io.StringIO(perform("csv", "/evolution", link)["text"])))
    assert f"'{name}" in [row[0] for row in rows if row]
    chart = Chart("", Axis(name), Axis(), [Line([0], [0], name)]).render(THEMES["light"])
    assert "<b>" not in str(chart)
    report = perform("report", "/evolution", link, address="javascript:alert(1)")["text"]
    assert "&lt;b&gt;%{x}&lt;/script&gt;" in report
    assert name not in report
    assert "javascript:" not in report


def exported(name):
    link = show("/evolution", {"pin": "", "pin:0.name": name}, **LINK)["link"]
    return perform("csv", "/evolution", link, only="Scenarios")["text"]


@pytest.mark.parametrize("separator", ",;\t| :\n")
def test_no_separator_lets_a_name_start_a_formula(separator):
    name = separator.join(["x", "=1+1", '"@A1"', "+A1", "-1+A1", "＝A1"])
    for delimiter in {",", separator.replace("\n", ";")}:
        rows = csv.reader(io.StringIO(exported(name), newline=""), delimiter=delimiter)
        cells = [cell.lstrip(' "') for row in rows for cell in row]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@＝"))]


def test_an_ordinary_name_is_exported_as_it_is():
    name = "X + Y, t = -0.5; P(V | U) -5% a-b"
    assert name in exported(name)


@pytest.mark.parametrize(
    ("number", "text", "error"),
    [
        (Number(0.123456), "0.1235", ""),
        (Number(0.123456, 0.0023), "0.123", "± 0.003"),
        (Number(0.123456, 1e-9), "0.1235", "± 0.0001"),
        (Number(-12345.6, 340), "−12,300", "± 400"),
        (Number(2.5e-7), "2.50e−7", ""),
        (Number(-2.5e-7, 1e-3), "0.000", "± 0.001"),
        (Number(0.3245, 0.002, percent=True, digits=2), "32.5%", "± 0.2%"),
        (Number(float("inf"), 1), "∞", ""),
    ],
)
def test_a_number_shows_the_digits_it_has_earned(number, text, error):
    assert (number.text(), number.error_text()) == (text, error)
