"""A list of fits that shows as one table."""

from typing import TypeVar

import pandas as pd

from engine.display import tabulated

Fitted = TypeVar("Fitted")


@tabulated()
class Ranking(list[Fitted]):
    """Fits, the best first."""

    def summary(self) -> pd.DataFrame:
        """A row for each fit."""
        keys = ["title", "loglik", "aic", "bic"]
        rows = [[getattr(fitted, key) for key in keys] for fitted in self]
        return pd.DataFrame(rows, columns=pd.Index(keys)).set_index("title")
