"""The library as a notebook uses it: labels, tables, progress, figures and links."""

import subprocess
import sys
from functools import cache
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure
from scipy import stats

import copulascope as cs
from tests.support.frames import perform, show

C, NORMAL = cs.Clayton(2), cs.Margin("norm")
VINE = cs.Vine([(0, 1, (), C), (1, 2, (), cs.Gumbel(3)), (0, 2, (1,), cs.Frank(1))])
MARKET = cs.Market((0.21, 0.3), C, rate=0.01, dividends=(0, 0.02), steps_per_year=4)
POOL = cs.CreditMarket(pd.Series([0.01, 0.02, 0.035], ["A, Inc", "B", "C"]), cs.OneFactor(C))
LINE = cs.CompoundPoisson(3, cs.Margin("expon", 0, 2))
GAMMA = cs.VarianceGamma(5, (-0.2, -0.1), (0.2, 0.25), 0.3)


@cache
def returns(columns=2):
    table = cs.data_returns("ecb", ["EUR/USD", "EUR/JPY", "EUR/GBP"][:columns], "2014-01-01")
    return table.iloc[:400]


def uniforms():
    return cs.pseudo_observations(returns())


def test_importing_loads_neither_the_dashboard_nor_plotly():
    check = "import copulascope, sys; assert not {'dash', 'plotly', 'pages'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)


@pytest.mark.parametrize(
    "method",
    [
        lambda u: C.cdf(u, u**2),
        lambda u: C.hinv1(0.3, p=u),
        C.tail_concentration,
        NORMAL.ppf,
        NORMAL.sf,
        cs.HazardCurve([1], [0.1]).survival,
        cs.large_pool(cs.OneFactor(C), 0.02).cdf,
        LINE.tail,
    ],
)
def test_a_series_keeps_its_labels(method):
    u = pd.Series([0.2, 0.7, 0.4], list("cab"))
    found = method(u)
    assert list(found.index) == list("cab")
    np.testing.assert_array_equal(found, method(u.to_numpy()))


def test_series_with_other_labels_are_paired_by_position_with_a_warning():
    u = pd.Series([0.2, 0.7, 0.4])
    with pytest.warns(cs.DataWarning, match="by position"):
        np.testing.assert_array_equal(C.cdf(u[1:], u[:-1]), C.cdf([0.7, 0.4], [0.2, 0.7]))


def test_tables_keep_their_labels():
    corr = returns(3).corr()
    pd.testing.assert_frame_equal(cs.nearest_correlation(corr), corr)
    assert list(POOL.default_chances(1).index) == ["A, Inc", "B", "C"]
    assert list(cs.data_returns(cs.ecb_rates(["USD/JPY"]))) == ["USD/JPY"]


# Name -> how to make one, and whether it has a figure.
RESULTS = {
    "fit": (lambda: cs.fit("clayton", returns()), True),
    "many": (lambda: cs.fit("vine", returns(3), families=["gaussian"]), True),
    "ranking": (lambda: cs.rank_families(returns(), families=["frank", "gaussian"]), False),
    "test": (lambda: cs.goodness_of_fit(cs.fit("frank", returns()), 19), False),
    "dependence": (lambda: cs.dependence(returns(3)), False),
    "garch": (lambda: cs.Garch(0, 1e-6, 0.05, 0.9).filter(returns()["EUR/USD"]), True),
    "path": (lambda: cs.DCC(0.05, 0.9).filter(uniforms()), True),
    "dynamic": (lambda: cs.fit_dynamic("DCC", uniforms()), True),
    "backtest": (lambda: cs.backtest(returns(), [1, 1], window=300, refit=100), True),
    "coverage": (lambda: cs.coverage_tests(returns()["EUR/USD"] < -0.01, 0.05), False),
    "risk": (lambda: cs.historical_risk(returns(), [1, 1]), True),
    "report": (lambda: cs.risk_report(cs.convolve(C, NORMAL, stats.cauchy()), 0.99), False),
    "bounds": (lambda: cs.rearrangement_bounds([NORMAL] * 3, [1, 1, 1], 0.99), False),
    "decay": (lambda: cs.chain_decay(C, 3, cells=32), True),
    "quote": (lambda: cs.price(cs.Everest(1), MARKET, effort=-1), False),
    "curve": (lambda: cs.term_structure(cs.Altiplano(2, 0.9), MARKET, effort=-1), True),
    "sweep": (lambda: cs.tau_sweep(cs.Everest(0.25), MARKET, "qmc", effort=-1), True),
    "greeks": (lambda: cs.sensitivities(cs.Everest(0.25), MARKET, effort=-1), False),
    "hedge": (lambda: cs.digital_hedge(cs.Altiplano(1, 0.9), MARKET, effort=-1), False),
    "outlook": (lambda: cs.outlook(cs.Autocall(1, 0.02, 0.7, 1, 0.6, 4), MARKET), False),
    "law": (lambda: cs.convolve(cs.Clayton(2), cs.Margin("norm"), cs.Margin("t", 4)), True),
    "loss": (lambda: POOL.loss_law(5), True),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_a_table_and_perhaps_a_figure(name):
    make, has_figure = RESULTS[name]
    result = make()
    assert isinstance(result.summary(), pd.DataFrame) and result.summary().size
    assert "<td>" in result._repr_html_()
    if has_figure:
        assert cs.plot(result).data
    else:
        with pytest.raises(cs.InputError, match="has no figure"):
            cs.plot(result)


def test_a_series_name_stays_text_in_a_table_and_a_figure():
    fitted = cs.fit("vine", returns().set_axis(["<b>x</b>", "y"], axis=1), families=["frank"])
    assert "&lt;b&gt;x" in fitted._repr_html_() and "<b>" not in fitted._repr_html_()
    assert "<b>x" not in str(cs.plot(fitted).to_dict())


@pytest.mark.parametrize(
    "x",
    [
        C,
        cs.Comonotone(),
        VINE,
        cs.GaussianN([[1, 0.5], [0.5, 1]]),
        cs.Joint(C, [NORMAL, NORMAL]),
        stats.Normal(),
        cs.convolve(C, NORMAL, NORMAL),
        cs.HazardCurve([1], [0.1]),
        cs.large_pool(cs.OneFactor(C), 0.02),
        cs.BrownianMotion().simulate([1, 2], 3, rng=0),
    ],
    ids=lambda x: type(x).__name__,
)
def test_a_model_has_a_figure(x):
    figure = cs.plot(x, theme="dark")
    assert isinstance(figure, Figure) and figure.data and figure.layout.title.text


def test_a_figure_holds_the_objects_numbers():
    [line] = cs.plot(stats.t(4)).data
    np.testing.assert_allclose(line.y, stats.t(4).pdf(line.x), rtol=1e-5)
    lopsided = cs.rotate(C, 90)
    [surface] = cs.plot(lopsided, quantity="cdf", surface=True).data
    np.testing.assert_allclose(surface.z, lopsided.cdf(surface.x, surface.y[:, None]), atol=2e-3)
    with pytest.raises(cs.InputError, match="it has names, tree"):
        cs.plot(VINE, surface=True)


def test_progress_draws_a_bar_and_can_stop_the_work(capsys):
    fitted = cs.fit("frank", returns())
    with cs.progress():
        cs.goodness_of_fit(fitted, 19)
    assert "100%" in capsys.readouterr().err

    def stop(share):
        if 0.5 < share < 1:
            raise TimeoutError

    with pytest.raises(TimeoutError), cs.progress(stop):
        cs.goodness_of_fit(fitted, 19)


@pytest.mark.parametrize(
    "objects",
    [
        [cs.evolve(C, 0.01)],
        [VINE],
        [cs.StudentTN(np.where(np.eye(30), 1, 0.123456), 5)],
        [cs.convolve(C, NORMAL, cs.Margin("t", 4), (1, -2))],
        [cs.Margin("t", 4)],
        [cs.OrnsteinUhlenbeck(0.7)],
        [GAMMA],
        [cs.NIG(9, (-3, -2), 0.2, [[1, 0.5], [0.5, 2]])],
        [cs.DCC(0.04, 0.9)],
        [cs.GAS("Clayton", 0.01, 0.95, 0.05, rotation=180)],
        [cs.Autocall(1, 0.02, 0.7, 1, 0.6, 4, memory=True), MARKET],
        [cs.BasketOption(1, 1, (0.2, 0.3, 0.5)), cs.Market((0.2,) * 3, VINE, steps_per_year=1)],
        [cs.SpreadOption(1, 0.1), cs.VarianceGammaMarket(GAMMA)],
        [cs.AsianOption(1, 1), cs.Market([cs.Smile(1, (0.8, 1, 1.2), (0.24, 0.2, 0.18))])],
        [cs.Frailty(cs.Gumbel(1.5))],
        [cs.JumpPair(cs.ClaytonLevy(2.5), LINE, cs.GammaJumps(2, 1))],
        [cs.ParetoPair(cs.Gumbel(3), 2)],
    ],
    ids=lambda objects: type(objects[0]).__name__,
)
def test_a_link_opens_the_object(objects):
    address = urlsplit(cs.link(*objects))
    keys = dict(parse_qsl(address.query, keep_blank_values=True))
    reply = show(address.path, **keys)
    assert not reply["errors"] and reply["result"]["panels"]
    # The page's own account of what it shows.
    code = perform("python", address.path, reply["link"])["text"].replace("cs.", "")
    for x in objects:
        if isinstance(x, cs.JumpPair | cs.Law):
            assert all(repr(part) in code for part in x._field_values() if hasattr(part, "call"))
        else:
            assert repr(x)[:-3] in code


def test_a_link_opens_a_credit_market_with_its_price():
    tranche = cs.Tranche(3, 0.1, 0.3)
    market = POOL.replace(
        model=cs.CommonShock(0.004), recovery=(0.4, 0.3, 0.2), notionals=(1, 2, 3)
    )
    address = urlsplit(cs.link(tranche, market, server="https://example.invalid/"))
    reply = show(address.path, **dict(parse_qsl(address.query, keep_blank_values=True)))
    assert f"{1e4 * cs.par_spread(tranche, market):.1f}" in str(reply["result"])


def test_a_fit_opens_on_its_own_series():
    keys = dict(parse_qsl(urlsplit(cs.link(cs.fit("GaussianN", returns(3).iloc[:, ::-1]))).query))
    assert keys["series"] == '["EUR/GBP","EUR/JPY","EUR/USD"]'


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: cs.Empirical(returns()), "your own table"),
        (lambda: cs.evolve(cs.data_copula(returns(), "EUR/USD", "EUR/JPY"), 1), "your own table"),
        (lambda: cs.CustomProduct(1, np.sum), "your own table"),
        (lambda: cs.MarkovClockMarket((0.2, 0.2), C, link=cs.Gumbel(2)), "no control"),
        (lambda: cs.KthToDefault(5, 9), "no control"),
        (lambda: "Clayton", "No page opens"),
    ],
)
def test_what_a_page_cannot_show_exactly_gets_no_link(make, words):
    with pytest.raises(cs.InputError, match=words):
        cs.link(make())
