"""The rules of the layout that import-linter does not check."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import bayesvisc as bv
from bayesvisc.equations.registry import equations
from bayesvisc.model.cards import built_in_cards
from bayesvisc.model.laws.temperature import laws

PACKAGE = Path(bv.__file__).parent
MOST_FILES = 16
OF_THE_KIND = re.compile(
    r"\.(of_oils|one_liquid|several_pressures|lacks_blends|has_blends|origins|solution)\b"
    r"|isinstance\(\w+, (bv\.)?(Estimate|Isotherms)|n_components == 1"
)


def modules(package):
    """Each module's syntax tree, by its dotted name."""
    found = {}
    for path in package.rglob("*.py"):
        parts = path.relative_to(package.parent).with_suffix("").parts
        found[".".join(parts).removesuffix(".__init__")] = ast.parse(path.read_bytes())
    return found


def imported(tree, known):
    """Wherever the import stands: in a function, or for a type alone."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        if isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            yield from (name if name in known else node.module for name in names)


def check_no_circle(package):
    trees = modules(package)
    TopologicalSorter({name: set(imported(tree, trees)) for name, tree in trees.items()}).prepare()


def test_no_files_import_each_other_in_a_circle():
    check_no_circle(PACKAGE)


def test_a_circle_is_seen_even_inside_a_function(tmp_path):
    (tmp_path / "round").mkdir()
    (tmp_path / "round" / "a.py").write_text("from round.b import later")
    (tmp_path / "round" / "b.py").write_text("def later():\n    from round import a")
    with pytest.raises(CycleError):
        check_no_circle(tmp_path / "round")


def test_each_package_is_small_and_says_what_it_does():
    for opening in PACKAGE.glob("*/**/__init__.py"):
        files = [path for path in opening.parent.iterdir() if path.is_file()]
        text = ast.get_docstring(ast.parse(opening.read_bytes()))
        assert len(files) <= MOST_FILES, opening.parent
        assert "In:" in text and "Out:" in text, opening


def test_no_code_outside_the_equations_knows_a_model_by_name():
    # "flexible" is also the stored name of a trait.
    names = {*built_in_cards(), *(name for name, e in equations().items() if e.built_in)}
    names -= set(laws())  # a model of one liquid is named after its temperature law
    for module, tree in modules(PACKAGE).items():
        if module.startswith("bayesvisc.equations"):
            continue
        words = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        allowed = {"flexible"} if module.endswith("stored.migration") else set()
        assert words & names <= allowed, module


def conditions(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.If | ast.IfExp | ast.While):
            yield node.test
        if isinstance(node, ast.comprehension):
            yield from node.ifs
        if isinstance(node, ast.BoolOp):
            yield node


def test_few_conditions_ask_what_kind_of_data_it_is():
    """Outside the terms and their choice, code asks a term or the range instead."""
    asking = {
        (module, condition.lineno)
        for module, tree in modules(PACKAGE).items()
        if not re.match(r"bayesvisc\.model\.(terms|laws|resolve|suitability)", module)
        for condition in conditions(tree)
        if OF_THE_KIND.search(ast.unparse(condition))
    }
    assert 0 < len(asking) < 50, sorted(asking)
