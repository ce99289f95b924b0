import os
import subprocess
import sys

import pytest

LOOP = """
from engine.numerics.compiled import compiled

@compiled
def triangle(n):
    total = 0
    for k in range(n + 1):
        total += k
    return total

assert triangle(4) == 10
"""


def test_importing_the_package_loads_neither_numba_nor_arch():
    code = "import sys, copulascope; assert not {'numba', 'arch'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("writable", [True, False])
def test_machine_code_is_kept_on_disk_where_it_can_be(tmp_path, writable):
    script, blocked = tmp_path / "loop.py", tmp_path / "__pycache__"
    script.write_text(LOOP)
    env = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    env["PYTHONPATH"] = os.getcwd()
    if not writable:
        blocked.touch()  # A file where a folder is needed stops even root.
        env |= {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    subprocess.run([sys.executable, script], check=True, env=env)
    assert bool(list(tmp_path.rglob("*.nbi"))) == writable
