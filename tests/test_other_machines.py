"""A machine with nowhere to keep a cache, and a console that lacks Greek letters."""

import os
import subprocess
import sys

import pytest

from tests.running.test_resuming import copy_installation

CACHES = ("XDG_", "MPLCONFIGDIR", "NUMBA_CACHE_DIR", "PYTENSOR")


def printed(arguments, **options):
    run = subprocess.run([sys.executable, *arguments], capture_output=True, **options)
    assert run.returncode == 0, run.stderr
    return run.stdout.decode("cp1252"), run.stderr.decode("cp1252")


@pytest.fixture
def locked(tmp_path):
    """A file stands where each folder would be made, which stops root as well."""
    tape = copy_installation(tmp_path) / "inference" / "nuts" / "tape"
    if (tape / "__pycache__").exists():
        (tape / "__pycache__").rename(tape / "unused")
    (tape / "__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    kept = {name: value for name, value in os.environ.items() if not name.startswith(CACHES)}
    places = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "tmp")}
    return {"cwd": tmp_path, "env": kept | places}


@pytest.mark.skipif(os.name == "nt", reason="its caches are not in the home folder")
def test_nuts_and_the_report_need_no_writable_home_or_installation(locked, tmp_path):
    line = "-m bayesvisc fit cyclohexane-heptane --model mcallister3 --report report.html"
    out, errors = printed(line.split(), **locked)
    assert "NUTS: 4000 draws" in " ".join(out.split())
    assert str(tmp_path) not in errors  # no library complains of a folder
    assert (tmp_path / "report.html").exists()
    assert os.listdir(tmp_path / "tmp") == []


@pytest.mark.skipif(os.name == "nt", reason="its caches are not in the home folder")
def test_the_tape_does_without_a_cache(locked):
    script = """
import os, bayesvisc.quiet_arviz
os.environ["XDG_CACHE_HOME"] = os.environ["HOME"]  # as on macOS, where Numba does not read it
from bayesvisc.inference.nuts.tape.interpreter import forward
print(forward.stats.cache_path)
"""
    assert printed(["-c", script], **locked)[0].strip() == "None"


def test_a_cp1252_pipe_gets_greek_letters_spelled_out():
    western = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}}
    out, _ = printed(["-m", "bayesvisc", "models", "grunberg-nissan"], **western)
    assert "ln eta" in out and "?" not in out
    script = """
import bayesvisc as bv
data = bv.read("cyclohexane-heptane", components=["α-one", "β-two"], molar_masses=[84, 100])
result = bv.compare(data, ["mcallister3", "linear"], engine="direct", seed=0, draws=200)
print(data, result, result.best, result.verdict, result.best.recipe)
"""
    out, _ = printed(["-c", script], **western)
    assert "alpha-one + beta-two" in out and "±" in out and "?" not in out
