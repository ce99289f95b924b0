"""One name's curves and firms, and tables of names."""

import io
import math

import numpy as np
import pandas as pd
import pytest

import engine as cs

ALONE = cs.OneFactor(cs.Independence())


def test_a_bootstrapped_curve_reprices_its_spreads():
    maturities, spreads = [0.5, 1, 2.6, 5, 10], [0.03, 0.028, 0.02, 0.021, 0.025]
    curve = cs.bootstrap_cds(maturities, spreads, 0.3, 0.05)
    market = cs.CreditMarket([curve], ALONE, 0.3, 0.05)
    repriced = [cs.par_spread(cs.KthToDefault(years, 1), market) for years in maturities]
    assert repriced == pytest.approx(spreads, abs=1e-13)
    assert curve.cds_spread(maturities, 0.3, 0.05) == pytest.approx(spreads, abs=1e-13)
    assert cs.parse(repr(curve)) == curve
    flat = 8 * math.atanh(0.01 / 0.6 / 8)
    assert cs.bootstrap_cds([5], [0.01]).survival(7) == pytest.approx(math.exp(-7 * flat))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 3], [0.05, 0.01]), "3-year spread of 100 bp implies a negative hazard"),
        (([5, 10], [0.01, 0.9]), "more than a certain default"),
        (([1, 3], [60, 90]), "120 basis points"),
        (([3, 1], [0.01, 0.01]), "later than"),
        (([1, 3], [0.01]), "one for each"),
        (([1], [0.01], 40), "0.4 for 40%"),
    ],
)
def test_spreads_that_cannot_be_are_explained(arguments, words):
    with pytest.raises(cs.InputError, match=words):
        cs.bootstrap_cds(*arguments)


def test_a_firm_matches_its_simulated_assets():
    rng, steps, paths = np.random.default_rng(0), 10, 200_000
    for barrier in (0, 0.8):
        firm = cs.BlackCox(40, 0.6, 100, 5, 0.03, barrier)
        owed, step = 100 * math.exp(-0.15), firm.asset_vol * math.sqrt(5 / steps)
        moves = rng.normal(-(step**2) / 2, step, (steps, paths))
        logs = math.log(firm.assets / owed) + np.vstack([np.zeros(paths), moves.cumsum(axis=0)])
        room = np.maximum(logs - math.log(barrier or 1e-30), 0)
        alive = np.cumprod(-np.expm1(-2 * room[1:] * room[:-1] / step**2), axis=0)  # by bridges
        assert owed * np.mean(alive[-1] * np.maximum(np.expm1(logs[-1]), 0)) == pytest.approx(
            40, 0.01
        )
        assert firm.survival(3) == pytest.approx(alive[5].mean(), abs=0.004)
        assert firm.survival(5) == pytest.approx(np.mean(alive[-1] * (logs[-1] > 0)), abs=0.004)
        assert 100 * math.exp(-5 * (0.03 + firm.spread())) == pytest.approx(firm.assets - 40)
        cover, deviation = firm.assets / owed, firm.asset_vol * math.sqrt(5)
        up, down = (firm._equity(cover * scale, deviation)[0] for scale in (1.0001, 0.9999))
        assert (up - down) / 0.0002 * owed / 40 * firm.asset_vol == pytest.approx(0.6, 1e-6)
    market = cs.CreditMarket([firm, cs.Merton(40, 0.6, 100, 5)], ALONE)
    assert market.default_counts(3) == pytest.approx([firm.survival(3), firm.default_chance(3), 0])


@pytest.mark.parametrize(
    "text",
    [
        "Issuer,5Y CDS (bps),Recovery,Notional,Sector\n"
        '"Alder, Inc.",60.5,40%,"1,000,000",A\nB,150,25%,"2,000,000",B',
        "name;spread %;LGD;exposure\nAlder, Inc.;0,605;0,6;1.000.000\nB;1,5;0,75;2.000.000\n\n",
        "My book\nticker\tspread\trecovery_rate\tweight\n"
        "Alder, Inc.\t60.5bp\t0.4\t1e6\nB\t0.015\t.25\t2e6",
    ],
)
def test_a_table_is_read_in_its_own_units(text):
    pool = cs.read_pool(text.encode(), rate=0.03)
    expected = [
        cs.bootstrap_cds([5], [s], r, 0.03).hazards[0] for s, r in [(0.00605, 0.4), (0.015, 0.25)]
    ]
    assert list(pool.index) == ["Alder, Inc.", "B"]
    assert pytest.approx(np.array([expected, [0.4, 0.25], [1e6, 2e6]])) == pool.to_numpy().T


def test_columns_of_several_terms_give_curves():
    [curve] = cs.read_pool(b"name,PD 5y (%),PD 1y (%)\nA,10,1").hazard
    assert curve.default_chance([1, 5]) == pytest.approx([0.01, 0.1])
    [curve] = cs.read_pool(b"name,6M,3Y\nA,50bp,90bp").hazard
    assert curve.cds_spread([0.5, 3]) == pytest.approx([0.005, 0.009])


def test_a_workbook_is_read():
    pytest.importorskip("openpyxl")
    book = io.BytesIO()
    pd.DataFrame({"name": ["A", "B"], "hazard": [0.015, 0.2]}).to_excel(book, index=False)
    assert cs.read_pool(book.getvalue()).hazard.tolist() == [0.015, 0.2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,spread\nA,120", "write % or bp in the header"),
        ("name,spread (bp),recovery\nA,120,40", "A: recovery is 40"),
        ("name,spread (bp),recovery\nA,120,100%", "A: recovery is 100%"),
        ("name,spread (bp)\nA,\nB,3", "A: spread .bp. is ''"),
        ("name,spread (bp)\nA,nan", "must lie in"),
        ("name,spread (bp)\nA,1\nA,2", "listed twice"),
        ("name,spread (bp)\nA, Inc.,12", "quotation marks"),
        ("name,1y bp,3y bp\nA,500,100", "A: The 3-year spread .* negative hazard"),
        ("name,pd 1y,pd 2y\nA,0.1,0.05", "must rise"),
        ("name,price\nA,3", "No column holds"),
        ("", "Give a header"),
    ],
)
def test_a_bad_table_is_explained(text, words):
    with pytest.raises(cs.InputError, match=words):
        cs.read_pool(text.encode())
