"""Puts the firmware's integer constants in place of their names, as MicroPython's `const()` would.

Each name that a module defines or imports stays in the heap for good, and an RP2040 has no room
for five hundred of them. `const()` itself spares only names that are private to one module.
"""

import ast
import functools
from collections.abc import Mapping
from typing import Any

Constants = dict[str, int]


def inlined(sources: Mapping[str, str]) -> dict[str, str]:
    """Takes and returns {a module's full name: its source}. The line numbers are not kept."""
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

    inliners = {module: _Inliner(constants_of(module)) for module in trees}
    return {module: ast.unparse(inliners[module].visit(tree)) for module, tree in trees.items()}


def _integers(node: ast.Assign, known: Constants) -> Constants:
    """What an assignment defines, if that is nothing but integers with names in capitals."""
    defined: dict[str, Any] = {}
    try:
        exec(ast.unparse(node), {"__builtins__": {"range": range}, **known}, defined)
    except NameError:  # it takes more than integers
        return {}
    plain = all(name.isupper() and isinstance(value, int) for name, value in defined.items())
    return defined if plain else {}


class _Inliner(ast.NodeTransformer):
    def __init__(self, constants: Constants) -> None:
        self._constants = constants

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id not in self._constants:
            return node
        return ast.parse(repr(self._constants[node.id]), mode="eval").body

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        names = [name for name in ast.walk(node.targets[0]) if isinstance(name, ast.Name)]
        if any(isinstance(n.ctx, ast.Store) and n.id in self._constants for n in names):
            return ast.Pass()
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        node.names = [a for a in node.names if (a.asname or a.name) not in self._constants]
        return node if node.names else ast.Pass()
