"""`derive simplify`."""

from __future__ import annotations

from typing import Any

import click

from derive.base.outputs import Output, refuse_ending, refuse_overlap
from derive.cli import running
from derive.cli.help import Command
from derive.cli.messages import complain
from derive.cli.options import formula_options, read_problem, reading_options, rule_options
from derive.proof.extension import Rows, write_files
from derive.render.pen import counted
from derive.solve.simplification import simplification, simplifying
from derive.trace.ending import Reason

_REMARKS = {
    Reason.NO_RULE_APPLIES: "",
    Reason.SUCCESSFUL: "; it is satisfiable",
    Reason.UNSUCCESSFUL: "; it is unsatisfiable",
}


@click.command(cls=Command)
@formula_options
@click.option("--output", "-o", default="-", metavar="OUT.cnf", help="Write the DIMACS here. [-]")
@click.option("--map", metavar="FILE", help="Write what `derive extend` needs to restore a model.")
@rule_options
@running.choice_options
@running.limit_options
@running.trace_option
@reading_options
def simplify(**values: Any) -> None:
    """Write an equisatisfiable formula for another solver.

    By default it applies tuned's simplifications, without search. Any other rules will do.
    """
    refuse_ending(values["output"], (".cnf", ".dimacs"), "end it in .cnf")
    values["strategy"] = simplifying(values["strategy"], values["rules"])
    plan = running.plan_of(values, "dpll")
    running.note_unused(plan)
    outputs = [values["output"], values["map"], values["trace"]]
    refuse_overlap(outputs, [values["path"], *values["plugins"]])
    with running.deliverables_of(values, []) as files:
        dimacs = files.enter_context(Output(values["output"]))
        map = None if values["map"] is None else files.enter_context(Output(values["map"]))
        problem = read_problem(values)
        derivation = running.run_plan(problem, plan, files, record=True).derivation()
        simplified = simplification(derivation)
        write_files(simplified, dimacs, map)
        running.commit(files, derivation.result)
    remark = _REMARKS.get(derivation.reason, f"; {derivation.reason.explanation}")
    sizes = f"from {_size([*problem.cnf.rows()])} to {_size(simplified.clauses)}"
    complain("note", f"{sizes} in {counted(derivation.end.steps, 'checked step')}{remark}")


def _size(clauses: Rows) -> str:
    atoms = {abs(literal) for clause in clauses for literal in clause}
    return f"{counted(len(clauses), 'clause')} over {counted(len(atoms), 'atom')}"
