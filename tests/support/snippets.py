"""A view's Python must print each of its numeric readings, as "label: number"."""

import contextlib
import io
import math
import re

from components.figures import Number
from components.shell.exports import as_python, completed
from components.shell.results import Outcome
from components.shell.scene import Scene
from serving.tasks import site

NUMBER = r"-?(?:inf|\d+\.?\d*(?:e[-+]?\d+)?)"


def assert_snippet_gives_the_readings(route, link, slow_parts=True):
    scene = Scene.open(site().pages[route], link)
    result = scene.page.view(scene.view_key).draw(scene.state)
    if slow_parts:
        result = completed(Outcome(result, []), ())
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(as_python(scene), {})
    assert output.getvalue()
    for reading in result.readings:
        shown = Number(reading.value) if isinstance(reading.value, int | float) else reading.value
        if isinstance(shown, str):
            continue
        line = rf"^{re.escape(reading.label)}: (?:\w+\((?:value=)?)?({NUMBER})"
        found = re.search(line, output.getvalue(), re.M)
        assert found, f"The snippet does not print {reading.label!r}."
        rounding = 10.0**-shown.digits / (200 if shown.percent else 2)
        allowed = (shown.error or 0) + rounding
        assert math.isclose(float(found[1]), shown.value, abs_tol=allowed), (reading, found[0])
    return result
