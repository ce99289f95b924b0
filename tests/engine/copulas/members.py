"""The members of each family that the tests visit. A new family joins by being registered."""

import contextlib

import engine as cs

FAMILIES = list(cs.families().values())

# Parameters near independence, near the bounds and at the ends of their domains.
EXTREMES = {
    "Clayton": [-0.999, -0.3, -1e-9, 1e-12, 1e4],
    "Gumbel": [1 + 1e-10, 1.01, 3000],
    "Frank": [-700, -1e-9, 0.5, 900],
    "Joe": [1 + 1e-10, 1.3, 200],
    "AMH": [-1, 1e-9, 1 - 1e-12, 1],
    "GumbelBarnett": [1e-9, 1],
    "FGM": [-1, 1],
    "Plackett": [1e-9, 0.2, 1 - 1e-9, 1e9],
    "Galambos": [0.01, 0.3, 500],
    "HuslerReiss": [0.05, 0.6, 500],
    "CuadrasAuge": [0.3, 0.999],
    "BB1": [(1e-9, 1.2), (30, 20), (0.3, 1 + 1e-9), (0.01, 300)],
    "BB6": [(1 + 1e-9, 1 + 1e-9), (30, 20), (1.1, 300)],
    "BB7": [(1 + 1e-9, 1e-9), (30, 40), (1.2, 500), (100, 0.01)],
    "BB8": [(1 + 1e-9, 0.5), (200, 0.9), (5, 1 - 1e-12), (5, 1e-8), (3000, 0.01)],
    "SJC": [(0, 0.4), (0.6, 0), (0.9, 0.9), (1e-6, 0.01)],
    "Tawn": [(1 + 1e-9, 0.3, 1), (200, 1, 0.4), (3, 1e-6, 0.5)],
    "MarshallOlkin": [(1, 0.3), (0.01, 0.9)],
    "Frechet": [(0.3, 0.2), (0.4, 0.6)],
    "MinMax": [2, 3, 1000, 10**6],
    "BrownianSupremum": [()],
    "RunningMaximum": [(2, 3)],
    "Gaussian": [0.9999, -0.92, 0.2],
    "StudentT": [
        (0.999, 2.5),
        (-0.99, 0.3),
        (0, 29.9),
        (0, 30),
        (0.6, 300),
        (-0.7, 12),
        (0.5, 1e6),
        (0.4, 3),
    ],
}


def extremes():
    return [
        getattr(cs, name)(*(args if isinstance(args, tuple) else (args,)))
        for name, cases in EXTREMES.items()
        for args in cases
    ]


def across_tau(family):
    """The example, and members at a weak and a strong tau of each sign that the family reaches."""
    members = [family.example()]
    if family.strength:
        low, high = members[0].tau_range()
        members += [members[0].with_tau(low + share * (high - low)) for share in (0.1, 0.9)]
    return members


def at_domain_ends(family):
    """Each parameter in turn at, next to and absurdly far toward the ends of its domain."""
    members = [family.example()]
    for name in family.parameters():
        for value in (-1e300, -1e9, -1, -1 + 1e-15, 0, 1e-300, 1e-30, 0.01, 1 - 1e-15, 1,
                      1 + 1e-15, 1e6, 1e14, 1e40, 1e300):  # fmt: skip
            with contextlib.suppress(cs.InputError):
                members.append(family.example(**{name: value}))
    return members
