"""What every later release has to keep: the docs list it, and the code has just that."""

import inspect
import re
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

import derive
import derive.testing
from derive.cli.main import COMMANDS
from derive.engine.search_view import SearchView
from derive.trace.moves import Add, Assign, Assume, Declare, Drop, Introduce, Undo

TESTS = Path(__file__).parent
PYTHON, OPTIONS = (
    (TESTS.parent / "docs" / name).read_text(encoding="utf-8").partition(heading)[2]
    for name, heading in [("python.md", "## What is public"), ("commands.md", "## Options")]
)
INTERNAL = {
    "Derivation": "closing end header problem recording replay",
    "Reason": "result",
    "Report": "to_json",
    "DeriveError": "exit_status",
    "ReadOptions": "max_typed_bytes",
    "Literal": "sort_key",
    "Formula": "assign issuperset",
    "Proposition": "atom connective name of operands subformulas",
    "Rule": "admits keeps_models kind provides refines requires start uses",
    "SearchRule": "admits at_clause at_literal keeps_models kind provides redundancy refines "
    "remainder requires rewrites start uses wording",
    "Rewrite": "apply",
    "Strategy": "provided replacing rewriting rule_for rule_names rules search "
    "replaced simplifies_at_root stood_in_for validate without_unmet",
    "Wording": "fault",
    "Worksheet": "rules",
    "assessment": "derivation finished steps to_json",
    "slip": "adding to_json",
}
"""What the package uses across its modules, and so has no underscore."""


def table(page, head):
    """The rows of the table whose first column has that head, as lists of cells."""
    lines = page.partition(f"\n| {head} |")[2].partition("\n\n")[0].splitlines()[2:]
    assert lines
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def quoted(cell):
    return re.findall(r"`([^`]+)`", cell)


def call(name, function):
    """Its signature without annotations, `self` and internal parameters."""
    hidden = ["self", *INTERNAL.get(name, "").split()]
    parameters = inspect.signature(function).parameters.values()
    shown = [each.replace(annotation=each.empty) for each in parameters if each.name not in hidden]
    return f"{name}{inspect.Signature(shown)}".replace(repr(derive.ReadOptions()), "ReadOptions()")


def exported(wanted):
    names = [*derive.__all__, *(f"testing.{name}" for name in derive.testing.__all__)]
    return {name: attrgetter(name)(derive) for name in names if wanted(attrgetter(name)(derive))}


def members(kind):
    ours = [vars(each) for each in kind.__mro__ if each.__module__.startswith("derive.")]
    names = {name for each in ours for name in each}
    names.update(*(inspect.get_annotations(each) for each in kind.__mro__[: len(ours)]))
    names.update(getattr(kind, "__members__", ()))
    return {name for name in names if not name.startswith("_")}


@pytest.fixture
def classes(tmp_path):
    """Each class, how the docs say to make one, and the members that they list."""
    (tmp_path / "slip.txt").write_text("{{p, q}, {~p, q}, {~p, ~q}}\n{{q}, {~q}}\n")
    assessment = derive.check(tmp_path / "slip.txt")
    proof = derive.resolution_proof(derive.run("p & ~p"))
    results = {"assessment": assessment, "slip": assessment.slips[0], "proof": proof}
    results |= {"line": proof.lines[0], "offer": derive.Worksheet("p").hint()}
    kinds = exported(inspect.isclass) | {name: type(each) for name, each in results.items()}
    kinds |= {kind.__name__: kind for kind in (Assume, Assign, Add, Drop, Undo, Declare, Introduce)}
    kinds["search"] = SearchView
    listed = {
        name: (kinds[name], making, quoted(cell))
        for names, making, cell in table(PYTHON, "class") + table(PYTHON, "result")
        for name in quoted(names) or [names]
    }
    assert listed.keys() == kinds.keys()
    return listed


def test_the_docs_give_every_function_with_its_parameters():
    block = re.search(r"```text\n(.*?)```", PYTHON, re.DOTALL)[1].replace("\n    ", " ")
    calls = [call(*each) for each in exported(inspect.isfunction).items()]
    assert sorted(block.splitlines()) == sorted(calls)


def test_every_member_is_in_the_docs_or_known_to_be_internal(classes):
    for name, (kind, _, listed) in classes.items():
        assert members(kind) - {*INTERNAL.get(name, "").split()} == set(listed), name


def test_the_public_api_is_as_it_was_released(classes):
    """A line may be added to the file, or gain an optional parameter. None may go."""
    lines = [call(*each) for each in exported(inspect.isfunction).items()]
    for name, (kind, making, listed) in classes.items():
        lines.append(call(name, kind) if making.startswith("call") else name)
        for member in listed:
            value, path = getattr(kind, member, None), f"{name}.{member}"
            is_method = inspect.isfunction(value) and kind is not SearchView  # which is compiled
            lines.append(call(path, value) if is_method else path)
    assert sorted(lines) == (TESTS / "public-api.txt").read_text(encoding="utf-8").splitlines()


def test_a_view_takes_no_option_beyond_the_documented_ones():
    with pytest.raises(TypeError, match="colour"):
        derive.view(derive.run("p"), colour=True)


def test_the_docs_give_the_flags_that_each_command_has_and_its_help_shows(cli):
    groups = {re.search(r"\[(.*)\]", name)[1]: quoted(row) for name, row in table(OPTIONS, "group")}
    documented = {
        command: {"-h", "--help", *quoted(further)}.union(
            *(groups[name] for name in shared.split(", ") if name)
        )
        for commands, shared, further in table(OPTIONS, "command")
        for command in quoted(commands)
    }
    assert documented.keys() == set(COMMANDS)
    for name, flags in documented.items():
        command = getattr(import_module(f"derive.cli.{name}"), name)
        taken = {flag for each in command.params for flag in each.opts + each.secondary_opts}
        assert flags == {"-h", "--help", *(flag for flag in taken if flag.startswith("-"))}, name
        assert flags <= set(re.findall(r"-[\w-]+", cli(name, "--help").out)), name
