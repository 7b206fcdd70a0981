"""Imports point one way."""

import ast
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "livesing"
BASE = {path.stem for path in PACKAGE.glob("*.py")} - {"api", "__init__", "__main__"}
MAY_IMPORT = {
    "engine": set(),
    "lyrics": BASE,
    "songs": BASE | {"lyrics"},
    "voices": BASE | {"lyrics", "engine"},
    "devices": BASE | {"engine"},
    "stage": BASE | {"lyrics", "songs", "voices", "devices", "engine"},
    "web": BASE | {"lyrics", "songs", "voices", "engine", "stage"},
}


def imports(paths):
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from ((path.name, *f"{node.module}.{alias.name}".split(".")[:2]) for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((path.name, *f"{alias.name}.".split(".")[:2]) for alias in node.names)


@pytest.mark.parametrize("layer", [*MAY_IMPORT, *sorted(BASE)])
def test_a_layer_imports_only_those_below_it(layer):
    paths = [PACKAGE / f"{layer}.py"] if layer in BASE else list((PACKAGE / layer).rglob("*.py"))
    allowed = MAY_IMPORT.get(layer, BASE) | {layer, "__version__", ""}
    assert paths
    assert [(name, part) for name, top, part in imports(paths) if top == "livesing" and part not in allowed] == []


def test_the_engine_needs_only_numpy_and_numba():
    outside = {top for _, top, _ in imports((PACKAGE / "engine").glob("*.py"))} - sys.stdlib_module_names
    assert outside == {"livesing", "numpy", "numba", "llvmlite"}  # llvmlite is numba's code generator
