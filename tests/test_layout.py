"""The package's imports point one way, and its public names exist."""

import ast
import sys
from pathlib import Path

import pytest

import lecturelib as ll

PACKAGE = Path(ll.__file__).parent
MATHEMATICS = ["distributions", "markov", "queues", "networks", "simulation"]
LAYERS = ["validation", "tables", *MATHEMATICS, "data", "display", "course"]
FILES = [path for path in sorted(PACKAGE.rglob("*.py")) if path != PACKAGE / "__init__.py"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: use absolute imports"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def layer(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_imports_point_one_way():
    upward = [
        f"{path.relative_to(PACKAGE)} imports {'.'.join(name)}"
        for path in FILES
        for name in imports(path)
        if name[0] == "lecturelib"
        and layer(path) != "course"
        and (name[1:2] or ["course"])[0] not in LAYERS[: LAYERS.index(layer(path)) + 1]
    ]
    assert not upward


def test_the_mathematics_needs_only_numpy_and_scipy():
    used = {name[0] for path in FILES if layer(path) in MATHEMATICS for name in imports(path)}
    assert used - sys.stdlib_module_names == {"lecturelib", "numpy", "scipy"}


@pytest.mark.parametrize("name", ll.__all__)
def test_a_public_name_is_documented(name):
    assert getattr(ll, name).__doc__
