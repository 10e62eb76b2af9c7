"""An error carries its options as data, and each way in spells them in its own way."""

import ast
import pickle
import re

from pilotrig.cli.common import as_flag
from pilotrig.errors import BadInput, Failure, Option
from tests.support.tools import ROOT


def test_python_sees_an_argument_and_the_command_line_a_flag():
    error = BadInput("flow in mm/d needs ", Option("area_ha"), (" and ", Option("first")))
    assert str(error) == "flow in mm/d needs `area_ha` and `first`"
    error.spell_options(as_flag)
    assert str(error) == "flow in mm/d needs --area-ha and --from"


def test_a_quoted_error_keeps_its_options_also_from_a_worker_process():
    error = Failure("{lab}.csv: ", BadInput("give ", Option("url")))
    error = pickle.loads(pickle.dumps(error))
    error.spell_options(as_flag)
    assert str(error) == "{lab}.csv: give --rig"


def test_no_error_outside_the_command_line_spells_a_flag():
    spelt = []
    for path in (ROOT / "host/pilotrig").rglob("*.py"):
        if {"cli", "importing"}.isdisjoint(path.relative_to(ROOT).parts):
            nodes = ast.walk(ast.parse(path.read_text("utf-8")))
            for statement in (node for node in nodes if isinstance(node, ast.Raise)):
                text = re.sub(r"`[a-z]+ [^`]*`|pip install \S+", "", ast.unparse(statement))
                spelt += [(path.name, flag) for flag in re.findall(r"--[a-z][\w-]*", text)]
    assert spelt == []  # a whole command in backquotes is the same from Python
