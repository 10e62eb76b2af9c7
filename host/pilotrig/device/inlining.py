"""Puts the firmware's integer constants in place of their names, as MicroPython's `const()` would.

Each name that a module defines or imports stays in the heap for good, and there are some
five hundred of them. `const()` itself spares only names that are private to one module.
"""

import ast
import functools
from collections.abc import Iterator, Mapping
from typing import Any

Constants = dict[str, int]
Edit = tuple[ast.stmt | ast.expr, str]  # a piece of the source, and what takes its place


def inlined(sources: Mapping[str, str]) -> dict[str, str]:
    """Takes and returns {a module's full name: its source}."""
    trees = {module: ast.parse(source) for module, source in sources.items()}
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    dotted = {node.attr for node in nodes if isinstance(node, ast.Attribute)}

    @functools.cache
    def constants_of(module: str) -> Constants:
        """Those that it defines or imports. One that is also read as `x.NAME` keeps its name."""
        known: Constants = {}
        for node in ast.walk(trees[module]):
            if isinstance(node, ast.ImportFrom) and node.module in trees:
                theirs = constants_of(node.module)
                known |= {
                    a.asname or a.name: theirs[a.name] for a in node.names if a.name in theirs
                }
            elif isinstance(node, ast.Assign) and node in trees[module].body:
                defined = _integers(node, known)
                known |= defined if dotted.isdisjoint(defined) else {}
        return known

    return {
        module: _edited(sources[module], _edits(tree, constants_of(module)))
        for module, tree in trees.items()
    }


def _integers(node: ast.Assign, known: Constants) -> Constants:
    """What an assignment defines, if that is nothing but integers with names in capitals."""
    defined: dict[str, Any] = {}
    try:
        exec(ast.unparse(node), {"__builtins__": {"range": range}, **known}, defined)
    except NameError:  # it takes more than integers
        return {}
    plain = all(name.isupper() and isinstance(value, int) for name, value in defined.items())
    return defined if plain else {}


def _edits(node: ast.AST, constants: Constants) -> Iterator[Edit]:
    if isinstance(node, ast.Name) and node.id in constants:
        yield node, f"({constants[node.id]})"
    elif isinstance(node, ast.Assign) and _defines(node, constants):
        yield node, "pass"
    elif isinstance(node, ast.ImportFrom):
        kept = [alias for alias in node.names if (alias.asname or alias.name) not in constants]
        yield node, ast.unparse(ast.ImportFrom(node.module, kept, 0)) if kept else "pass"
    else:
        for child in ast.iter_child_nodes(node):
            yield from _edits(child, constants)


def _defines(node: ast.Assign, constants: Constants) -> bool:
    names = [name for name in ast.walk(node.targets[0]) if isinstance(name, ast.Name)]
    return any(isinstance(name.ctx, ast.Store) and name.id in constants for name in names)


def _edited(source: str, edits: Iterator[Edit]) -> str:
    """The rest stays letter for letter, and on its line. `ast.unparse` would write
    `a, b = (c, d)`, and for those brackets MicroPython builds a tuple on the heap."""
    lines = source.encode().splitlines(keepends=True)
    for node, text in sorted(edits, key=lambda e: (e[0].lineno, e[0].col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        before, after = lines[first][: node.col_offset], lines[last][node.end_col_offset :]
        lines[first : last + 1] = [before + text.encode() + after] + [b"\n"] * (last - first)
    return b"".join(lines).decode()
