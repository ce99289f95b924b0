"""The families as textbooks define them, in arbitrary precision and with no care for rounding."""

import mpmath as mp


def _normal_quantile(p):
    return mp.sqrt(2) * mp.erfinv(2 * p - 1)


def _joe(u, theta):
    return 1 - (1 - u) ** theta


def _norm(x, y, power):
    return (x**power + y**power) ** (1 / power)


def _plackett(u, v, t):
    s = 1 + (t - 1) * (u + v)
    return (s - mp.sqrt(s * s - 4 * t * (t - 1) * u * v)) / (2 * (t - 1))


def _husler_reiss(u, v, t):
    r = mp.log(mp.log(u) / mp.log(v))
    return u ** mp.ncdf(1 / t + t * r / 2) * v ** mp.ncdf(1 / t - t * r / 2)


def _supremum(u, v):
    x, peak = _normal_quantile(u), _normal_quantile((v + 1) / 2)
    return u - mp.ncdf(x - 2 * peak) if x <= peak else v


def _gumbel(u, v, t):
    return mp.exp(-_norm(-mp.log(u), -mp.log(v), t))


def _frank(u, v, t):
    return -mp.log(1 + mp.expm1(-t * u) * mp.expm1(-t * v) / mp.expm1(-t)) / t


def _clayton(u, v, t):
    return max(u**-t + v**-t - 1, mp.mpf(0)) ** (-1 / t)


def _through_joe(inner):
    return lambda u, v, t, d: 1 - (1 - inner(_joe(u, t), _joe(v, t), d)) ** (1 / t)


def _bb8(u, v, t, d):
    return (1 - (1 - _joe(d * u, t) * _joe(d * v, t) / _joe(d, t)) ** (1 / t)) / d


def _sjc(u, v, lower, upper):
    def half(u, v, lower, upper):
        theta = 1 / mp.log(2 - upper, 2)
        if not lower:
            return CDFS["Joe"](u, v, theta)
        return _through_joe(_clayton)(u, v, theta, -1 / mp.log(lower, 2))

    return (half(u, v, lower, upper) + half(1 - u, 1 - v, upper, lower) + u + v - 1) / 2


CDFS = {
    "SJC": _sjc,
    "Clayton": _clayton,
    "Gumbel": _gumbel,
    "Frank": _frank,
    "Joe": lambda u, v, t: 1 - (1 - _joe(u, t) * _joe(v, t)) ** (1 / t),
    "AMH": lambda u, v, t: u * v / (1 - t * (1 - u) * (1 - v)),
    "GumbelBarnett": lambda u, v, t: u * v * mp.exp(-t * mp.log(u) * mp.log(v)),
    "FGM": lambda u, v, t: u * v * (1 + t * (1 - u) * (1 - v)),
    "Plackett": _plackett,
    "Galambos": lambda u, v, t: u * v / _gumbel(u, v, -t),
    "HuslerReiss": _husler_reiss,
    "CuadrasAuge": lambda u, v, t: min(u, v) ** t * (u * v) ** (1 - t),
    "BB1": lambda u, v, t, d: (1 + _norm(u**-t - 1, v**-t - 1, d)) ** (-1 / t),
    "BB6": _through_joe(_gumbel),
    "BB7": _through_joe(_clayton),
    "BB8": _bb8,
    "Tawn": lambda u, v, t, a, b: u ** (1 - a) * v ** (1 - b) * _gumbel(u**a, v**b, t),
    "MarshallOlkin": lambda u, v, a, b: min(u ** (1 - a) * v, u * v ** (1 - b)),
    "Frechet": lambda u, v, p, q: p * min(u, v) + q * max(u + v - 1, 0) + (1 - p - q) * u * v,
    "MinMax": lambda u, v, n: v - max(v ** (1 / n) + (1 - u) ** (1 / n) - 1, mp.mpf(0)) ** n,
    "BrownianSupremum": _supremum,
    "RunningMaximum": lambda u, v, s, t: min(u * v ** (1 - s / t), v),
}


def exact(name, args, u, v, digits=120):
    """The cdf, both h-functions and the density, the last three by differences."""
    with mp.workdps(digits):
        u, v, args = mp.mpf(u), mp.mpf(v), [mp.mpf(arg) for arg in args]
        step = mp.mpf(10) ** -32
        base, right, above, far = (
            CDFS[name](u + i * step, v + j * step, *args) for j in (0, 1) for i in (0, 1)
        )
        values = base, (right - base) / step, (above - base) / step
        density = (far - right - above + base) / step**2
        return dict(
            zip(("cdf", "hfunc1", "hfunc2", "pdf"), map(float, (*values, density)), strict=True)
        )


def student_cdf(t, df):
    if df > 1000 or t * t < df / 100:
        centre = mp.betainc(0.5, df / 2, 0, t * t / (df + t * t), regularized=True)
        return (1 + mp.sign(t) * centre) / 2
    tail = mp.betainc(df / 2, 0.5, 0, df / (df + t * t), regularized=True) / 2
    return tail if t < 0 else 1 - tail


def _student_quantile(p, df, guess):
    def gap(angle):
        return mp.log(student_cdf(-mp.sinh(angle), df) / min(p, 1 - p))

    start = mp.asinh(abs(guess))
    return mp.sign(p - 0.5) * mp.sinh(mp.findroot(gap, (start, start * (1 + 1e-9) + 1e-12)))


def exact_elliptical(rho, df, u, v, guesses=(0, 0)):
    """The cdf by integrating its slope in rho down from M. `df` is None for the Gaussian."""
    with mp.workdps(40):
        rho, u, v = mp.mpf(rho), mp.mpf(u), mp.mpf(v)
        spread = mp.sqrt(1 - rho**2)
        if df is None:
            x, y = _normal_quantile(u), _normal_quantile(v)
            radial = lambda q: mp.exp(-q / 2)  # noqa: E731
            hfunc1 = mp.ncdf((y - rho * x) / spread)
            pdf = mp.npdf((y - rho * x) / spread) / spread / mp.npdf(y)
        else:
            df = mp.mpf(df)
            x, y = (_student_quantile(p, df, g) for p, g in zip((u, v), guesses, strict=True))
            radial = lambda q: (1 + q / df) ** (-df / 2)  # noqa: E731
            scale = spread * mp.sqrt((df + x * x) / (df + 1))
            hfunc1 = student_cdf((y - rho * x) / scale, df + 1)
            pdf = _student_pdf((y - rho * x) / scale, df + 1) / scale / _student_pdf(y, df)

        def slope(angle):
            return radial(((x - y * mp.cos(angle)) / mp.sin(angle)) ** 2 + y * y)

        cuts = [mp.acos(rho) * share for share in (0, 0.01, 0.1, 0.5, 0.9, 0.99, 1)]
        with mp.workdps(20):
            lost = mp.quad(slope, cuts) / (2 * mp.pi)
        return {"cdf": float(min(u, v) - lost), "hfunc1": float(hfunc1), "pdf": float(pdf)}


def _student_pdf(t, df):
    return (1 + t * t / df) ** (-(df + 1) / 2) / (mp.sqrt(df) * mp.beta(df / 2, 0.5))
