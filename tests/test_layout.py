"""Rules for the tree as a whole."""

import ast
from collections import Counter

from tests.support.tools import ROOT


def imported_paths(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_module_imports_a_test_module():
    """What tests share belongs in a plain module."""
    found = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in (ROOT / "tests").rglob("*.py")
        for name in imported_paths(path)
        if any(part.startswith("test_") or part == "conftest" for part in name.split("."))
    ]
    assert found == []


def test_no_two_classes_of_the_source_share_a_name():
    """The host's classes and the firmware's meet in the virtual rig, so they count together."""
    paths = [*(ROOT / "host").rglob("*.py"), *(ROOT / "firmware").rglob("*.py")]
    names = Counter(
        node.name
        for path in paths
        if "_compat" not in path.parts
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []
