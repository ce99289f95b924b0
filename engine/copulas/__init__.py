"""The copula interface, the named families, and the ways to build one copula from others."""

from engine.copulas.base import Copula, sketched_kendall_function
from engine.copulas.catalogue.amh import AMH
from engine.copulas.catalogue.bb1 import BB1
from engine.copulas.catalogue.bb6 import BB6
from engine.copulas.catalogue.bb7 import BB7
from engine.copulas.catalogue.bb8 import BB8
from engine.copulas.catalogue.bounds import Comonotone, Countermonotone, Independence
from engine.copulas.catalogue.brownian_supremum import BrownianSupremum
from engine.copulas.catalogue.clayton import Clayton
from engine.copulas.catalogue.fgm import FGM
from engine.copulas.catalogue.frank import Frank
from engine.copulas.catalogue.frechet import Frechet
from engine.copulas.catalogue.galambos import Galambos
from engine.copulas.catalogue.gaussian import Gaussian
from engine.copulas.catalogue.gumbel import Gumbel
from engine.copulas.catalogue.gumbel_barnett import GumbelBarnett
from engine.copulas.catalogue.husler_reiss import HuslerReiss
from engine.copulas.catalogue.joe import Joe
from engine.copulas.catalogue.marshall_olkin import CuadrasAuge, MarshallOlkin, RunningMaximum
from engine.copulas.catalogue.min_max import MinMax
from engine.copulas.catalogue.nelsen_non_strict import (
    Nelsen2,
    Nelsen7,
    Nelsen8,
    Nelsen11,
    Nelsen15,
    Nelsen21,
    Nelsen22,
)
from engine.copulas.catalogue.nelsen_steep import Nelsen18, Nelsen19, Nelsen20
from engine.copulas.catalogue.nelsen_strict import (
    Nelsen10,
    Nelsen12,
    Nelsen13,
    Nelsen14,
    Nelsen16,
    Nelsen17,
)
from engine.copulas.catalogue.plackett import Plackett
from engine.copulas.catalogue.sjc import SJC
from engine.copulas.catalogue.student_t import StudentT
from engine.copulas.catalogue.student_t_ev import StudentTEV
from engine.copulas.catalogue.tawn import Tawn
from engine.copulas.empirical import Empirical
from engine.copulas.family import Family, families, traits
from engine.copulas.khoudraji import Khoudraji
from engine.copulas.measures import cell_masses, extrapolated_spearman_rho, table_spearman_rho
from engine.copulas.mixture import Mixture
from engine.copulas.pearson import pearson_correlation
from engine.copulas.rotation import family_of, name_of, reflect, rotate, turn_of, unturned

__all__ = [
    "AMH",
    "BB1",
    "BB6",
    "BB7",
    "BB8",
    "FGM",
    "SJC",
    "BrownianSupremum",
    "Clayton",
    "Comonotone",
    "Copula",
    "Countermonotone",
    "CuadrasAuge",
    "Empirical",
    "Frank",
    "Frechet",
    "Galambos",
    "Gaussian",
    "Gumbel",
    "GumbelBarnett",
    "HuslerReiss",
    "Independence",
    "Joe",
    "Khoudraji",
    "MarshallOlkin",
    "MinMax",
    "Mixture",
    "Nelsen2",
    "Nelsen7",
    "Nelsen8",
    "Nelsen10",
    "Nelsen11",
    "Nelsen12",
    "Nelsen13",
    "Nelsen14",
    "Nelsen15",
    "Nelsen16",
    "Nelsen17",
    "Nelsen18",
    "Nelsen19",
    "Nelsen20",
    "Nelsen21",
    "Nelsen22",
    "Plackett",
    "RunningMaximum",
    "StudentT",
    "StudentTEV",
    "Tawn",
    "families",
    "pearson_correlation",
    "reflect",
    "rotate",
]
