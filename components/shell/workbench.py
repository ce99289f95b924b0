"""The Dash side of the component that assets/ defines."""

from typing import Any

from dash.development.base_component import Component


class Workbench(Component):
    """The whole page. Its widgets stay mounted while Dash callbacks replace their values."""

    _namespace, _type = "copulascope", "Workbench"

    def __init__(self, **values: Any) -> None:
        self._prop_names = self.available_properties = ["id", "pages", "prefix"]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(**values)
