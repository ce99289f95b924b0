import numpy as np
import pytest

import engine as cs
from engine.copulas.archimedean import Archimedean

MEMBERS = [f.example() for f in cs.families().values() if issubclass(f, Archimedean)]
MEMBERS += [cs.Clayton(-0.4), cs.Frank(-6), cs.Frank(25), cs.AMH(-0.7)]
U, V = np.random.default_rng(0).uniform(0.02, 0.98, (2, 50))


def test_gumbel_is_archimedean():
    assert cs.Gumbel(3).generator(0.5) == pytest.approx(np.log(2) ** 3)


@pytest.mark.parametrize("c", [*MEMBERS, cs.Gumbel(1), cs.Clayton(0), cs.AMH(1)], ids=repr)
def test_the_generator_gives_the_copula(c):
    joined = c.inverse_generator(c.generator(U) + c.generator(V))
    np.testing.assert_allclose(joined, c.cdf(U, V), atol=1e-10)
    assert (c.generator(1), c.inverse_generator(0), c.inverse_generator(np.inf)) == (0, 1, 0)


@pytest.mark.parametrize("c", [c for c in MEMBERS if c != cs.Countermonotone()], ids=repr)
def test_its_derivatives_give_the_conditional_law_and_the_density(c):
    inside = c.cdf(U, V) > 0
    u, v, c = U[inside], V[inside], c._with_generator()
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(Archimedean._hfunc1(c, u, v), c.hfunc1(u, v), atol=1e-9)
        np.testing.assert_allclose(Archimedean._logpdf(c, u, v), c.logpdf(u, v), atol=1e-8)


def test_perfect_dependence_has_no_generator():
    with pytest.raises(cs.InputError, match="no generator"):
        cs.Clayton(1e300).generator(0.5)
