"""What the commands that start a run share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import click
from attrs import evolve

from derive.base.allocator import give_back_large_arrays
from derive.base.errors import DeriveError
from derive.base.outputs import StrPath
from derive.cli.messages import StatusLine, complain, warn
from derive.cli.options import COUNT, Values, group, take
from derive.engine.choices import Cut
from derive.logic.problem import Problem
from derive.solve.deliverables import PROOF_FORMATS, Deliverables, Wanted
from derive.solve.execution import Outcome, Source, run_engine, supervised
from derive.solve.plan import DEFAULT_MAX_CLAUSES, Plan, make_plan
from derive.solve.supervisor import Supervisor
from derive.trace.ending import Result

# Beyond either of these, memory matters.
_LARGE_INPUT = 200_000  # literals
_MANY_CONFLICTS = 50_000

choice_options = group(
    click.option("--order", default="", metavar="-p,q", help="Atoms to choose first, with signs."),
    click.option("--heuristic", metavar="NAME", help="How to choose; `derive rules` lists them."),
    click.option("--seed", type=int, default=0, metavar="N", help="For random choices."),
    click.option(
        "--cut",
        type=click.Choice([cut.value for cut in Cut]),
        default=Cut.FIRST_UIP.value,
        help="Which clause to learn.",
    ),
    heading="Choices",
)

limit_options = group(
    click.option(
        "--timeout", type=click.FloatRange(min=0), metavar="SECONDS", help="Stop after so long."
    ),
    click.option("--max-steps", type=COUNT, metavar="N", help="Stop after N steps."),
    click.option(
        "--max-clauses",
        type=COUNT,
        default=DEFAULT_MAX_CLAUSES,
        metavar="N",
        help=f"Stop before the formula grows by N clauses. [{DEFAULT_MAX_CLAUSES:,}]",
    ),
    heading="Limits",
)

trace_option = group(
    click.option("--trace", metavar="FILE", help="Record every step; .gz, .bz2 and .xz compress."),
    heading="Certificates",
)

certificate_options = group(
    click.option(
        "--proof", metavar="FILE", help="Write the refutation: FILE.lrat, .drat, .lsr and others."
    ),
    click.option(
        "--proof-format", type=click.Choice(PROOF_FORMATS), help="Its format, if not by the ending."
    ),
    click.option("--binary", is_flag=True, help="Write the proof in binary."),
    click.option("--trim", is_flag=True, help="Leave unused steps out of the proof."),
    click.option("--core", metavar="FILE", help="Write the clauses that the refutation uses."),
    click.option("--dimacs", metavar="FILE", help="Write the formula as strict DIMACS."),
    click.option("--atom-table", metavar="FILE", help="Write each DIMACS variable's atom."),
    heading="Certificates",
)

_POSITIVE = click.IntRange(min=1)

parallel_options = group(
    click.option("--jobs", type=click.IntRange(1, 4096), metavar="N", help="Use N processes."),
    click.option("--cluster", metavar="ADDRESS", help="Use the workers of this Dask scheduler."),
    click.option("--checkpoint", metavar="FOLDER", help="Keep finished cubes here, and resume."),
    click.option("--cube-steps", type=_POSITIVE, metavar="N", help="Split a cube after N steps."),
    heading="Several cores",
)

_PLAN_OPTIONS = (
    *("strategy", "rules", "with_rules", "without", "plugins"),
    *("order", "heuristic", "seed", "cut", "timeout", "max_steps", "max_clauses"),
)


def plan_options(values: Values) -> Values:
    return {name: values[name] for name in _PLAN_OPTIONS if name in values}


def plan_of(values: Values, default: str, question: bool = False) -> Plan:
    plan = make_plan(default=default, question=question, **plan_options(values))
    return evolve(plan, order_for=values.get("order_for"))


def under_course(values: Values) -> Values:
    """With the words of `--course`, and with its conventions where no option says otherwise."""
    if values["course"] is None:
        return values
    from derive.coursework.conventions import load_conventions
    from derive.engine.registry import Registry

    course = load_conventions(values["course"], Registry(values["plugins"]))
    values = values | {"dialect": course.dialect}
    if "strategy" not in values:
        return values

    def renamed(names: str) -> str:
        return ",".join(course.dialect.rule(name.strip()) for name in names.split(","))

    values["rules"] = values["rules"] and renamed(values["rules"])
    values |= {key: tuple(map(renamed, values[key])) for key in ("with_rules", "without")}
    if values["strategy"] is None and values["rules"] is None:
        values |= course.run_options()
    if not values["order"] and values["heuristic"] is None:
        values["order_for"] = course.order_for
    if course.cut and not is_given("cut"):
        values["cut"] = course.cut
    return values


def note_unused(plan: Plan) -> None:
    """Says which of the things that the user has given play no part."""
    name, (*others, last) = plan.strategy.name, plan.unused or [""]
    if others:
        rules = f"{', '.join(others)} and {last}"
        complain("note", f"{name} does not use the rules {rules}; --with RULE adds one")
    elif last:
        complain("note", f"{name} does not use the rule {last}; --with {last} adds it")
    note_idle_seed({name: plan})


def note_idle_seed(plans: Mapping[str, Plan], option: str = "seed") -> None:
    idle = [name for name, plan in plans.items() if not plan.may_read_seed]
    if idle and is_given(option):
        complain(
            "note",
            f"--{option} has no effect on {' or '.join(idle)}, where nothing is drawn from "
            "the seed; try --heuristic random",
        )


def is_given(option: str) -> bool:
    source = click.get_current_context().get_parameter_source(option)
    return source is click.core.ParameterSource.COMMANDLINE


def deliverables_of(values: Values, inputs: Iterable[StrPath | None]) -> Deliverables:
    inputs = [*inputs, *values.get("plugins", ()), values.get("course")]
    return Deliverables(take(Wanted, values), inputs, values.get("output"))


def with_warnings(problem: Problem) -> Problem:
    warn(problem.warnings)
    return problem


def run_plan(
    source: Source, plan: Plan, files: Deliverables, *, record: bool, check: bool = True
) -> Outcome:
    with StatusLine() as status:

        def progress(steps: int, conflicts: int) -> None:
            status.show(f"{plan.strategy.name}: {steps:,} steps, {conflicts:,} conflicts")
            if conflicts > _MANY_CONFLICTS:
                give_back_large_arrays()

        def run(problem: Problem, supervisor: Supervisor) -> Outcome:
            if len(problem.cnf.literals) > _LARGE_INPUT:
                give_back_large_arrays()
            return run_engine(
                problem, supervisor, plan, files, record=record, check=check, progress=progress
            )

        return supervised(source, plan, files, run, status.warn)


def run_as_asked(
    values: Values,
    source: Source,
    plan: Plan,
    files: Deliverables,
    *,
    record: bool,
    check: bool = True,
) -> Outcome:
    """Like `run_plan`, for a command with the `parallel_options`."""
    if values["jobs"] in (None, 1) and values["cluster"] is None and values["checkpoint"] is None:
        if values["jobs"] is None and values["cube_steps"] is not None:
            raise DeriveError("--cube-steps needs --jobs, --cluster or --checkpoint")
        return run_plan(source, plan, files, record=record, check=check)
    from derive.solve.cubes.execution import Parallelism, ParallelRun

    options: Values = {"default": plan.strategy.name} | {k: values[k] for k in _PLAN_OPTIONS}
    if values["checkpoint"]:
        from derive.solve.cubes.checkpoint import rules_since

        gained = rules_since(values["checkpoint"], plan.strategy)
        options["without"] = (*options["without"], *gained)  # it goes on as it began
        plan = plan.without(gained)
    with StatusLine() as status:

        def run(problem: Problem, supervisor: Supervisor) -> Outcome:
            if values["checkpoint"]:
                from derive.solve.cubes.checkpoint import as_encoded_for

                problem = as_encoded_for(values["checkpoint"], problem)
            fitted = plan.fitted(problem)
            if fitted.choices.order != plan.choices.order:  # else a checkpoint has it as typed
                options["order"] = [literal.signed for literal in fitted.choices.order]
            parallel = ParallelRun(
                problem, options, take(Parallelism, values), files, record, check
            )
            parallel.show, parallel.warn = status.show, status.warn
            return parallel.execute(fitted, supervisor)

        return supervised(source, plan, files, run, status.warn)


def commit(files: Deliverables, result: Result) -> None:
    for note in files.commit(result):
        complain("note", note)
