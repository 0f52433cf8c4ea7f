"""The names, parameters and flags of released-*.toml are still offered. More may be added."""

import inspect
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

import bayesvisc as bv
from bayesvisc.cli.main import main

RELEASES = [
    tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("released-*.toml"))
]


def promised(section):
    entries = [entry for release in RELEASES for entry in release.get(section, {}).items()]
    return list(dict.fromkeys((key, " ".join(text.split())) for key, text in entries))


def each_word(section):
    return sorted({(key, word) for key, words in promised(section) for word in words.split()})


IMPORTS = each_word("modules")


def is_required(parameter):
    is_variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not is_variadic


def positional(parameters):
    return [name for name, one in parameters.items() if one.kind <= one.POSITIONAL_OR_KEYWORD]


@pytest.mark.parametrize(("name", "parameters"), promised("parameters"))
def test_parameters_keep_their_names_order_and_kind(name, parameters):
    as_released = eval(f"lambda {parameters}: None")
    old = inspect.signature(as_released).parameters
    new = inspect.signature(attrgetter(name)(bv)).parameters
    kept = [(one.name, one.kind) for one in new.values() if one.name in old]
    assert kept == [(one.name, one.kind) for one in old.values()]
    assert positional(new)[: len(positional(old))] == positional(old)
    required = {one.name for one in new.values() if is_required(one)}
    assert required <= {one.name for one in old.values() if is_required(one)}


@pytest.mark.parametrize(("owner", "name"), each_word("properties"))
def test_classes_keep_their_properties(owner, name):
    assert hasattr(getattr(bv, owner), name)


@pytest.mark.parametrize(("command", "flags"), promised("flags"))
def test_commands_keep_their_flags(command, flags, capsys):
    with pytest.raises(SystemExit) as ending:
        main([command, "--help"])
    assert ending.value.code == 0
    # Only the heads of the entries count, since the text beside them mentions flags too.
    heads = re.findall(r"^  (-\S+(?: \S+)*)", capsys.readouterr().out, re.M)
    offered = re.findall(r"--?[\w-]+", " ".join(heads))
    assert set(flags.split()) <= set(offered)


@pytest.mark.parametrize(("module", "name"), IMPORTS)
def test_a_name_imports_from_the_module_that_defined_it(module, name):
    assert name in bv.__all__
    assert getattr(import_module(module), name) is getattr(bv, name)


def test_the_same_imports_work_in_a_fresh_process():
    lines = [f"from {module} import {name}" for module, name in IMPORTS]
    lines += ["import bayesvisc"]
    lines += [f"assert {name} is bayesvisc.{name}" for _, name in IMPORTS]
    # From the folder that holds the package, so that the copy under test is the one imported.
    folder = Path(bv.__file__).parents[1]
    command = [sys.executable, "-c", "\n".join(lines)]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
