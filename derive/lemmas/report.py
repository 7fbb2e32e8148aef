"""Findings as text and as JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from derive.lemmas.expansion import Keeps
from derive.lemmas.findings import Counterexample, Finding, Findings, RuleFacts, RunLine
from derive.logic.formula import Formula
from derive.render.pen import counted
from derive.syntax.printing import formula_text, literal_text

Command = Callable[[Formula], str]
"""Gives the command that reproduces the counterexample with that formula."""

_KEEPS = {
    Keeps.EQUIVALENCE: "equivalence",
    Keeps.EQUIVALENCE_ON_OLD_ATOMS: "equivalence on the old atoms",
    Keeps.EQUIVALENCE_WITH_LITERAL: "equivalence with its literal",
    Keeps.SATISFIABILITY: "satisfiability only",
    Keeps.NOTHING: "not even satisfiability",
}


def as_text(findings: Findings, command: Command | None = None) -> str:
    everything = (*findings.lemmas, *findings.properties)
    width = max(len(each.name) for each in everything)
    sections = [
        [_verdict(each, width) for each in findings.lemmas],
        [*_rule_table(findings.rules), *_shape(findings)] if findings.rules else [],
        *(list(_change(rule)) for rule in findings.rules if not rule.is_built_in),
        [_verdict(each, width) for each in findings.properties],
        list(findings.notes),
        *(list(_shown(each, command)) for each in everything),
    ]
    return "\n\n".join("\n".join(section) for section in sections if section)


def _verdict(finding: Finding, width: int) -> str:
    return f"{finding.name:{width}}  {finding.verdict}  {finding.detail}"


def _rule_table(rules: tuple[RuleFacts, ...]) -> Iterator[str]:
    rows = [("rule", "steps", "keeps")]
    rows += [
        (rule.name, f"{rule.steps:,}", _KEEPS[rule.keeps] if rule.steps else "(never applies)")
        for rule in rules
    ]
    names, counts = (max(len(row[column]) for row in rows) for column in (0, 1))
    for name, steps, keeps in rows:
        yield f"{name:{names}}  {steps:>{counts}}  {keeps}"


def _shape(findings: Findings) -> Iterator[str]:
    yield ""
    stays = [
        f"{rule.name} on {formula_text(rule.measure_stays)}"
        for rule in findings.rules
        if rule.measure_stays is not None
    ]
    falls = f"does not fall with {'; '.join(stays)}" if stays else "falls at every step explored"
    yield f"The termination measure {falls}."
    forms = [formula_text(formula) for formula in findings.normal_forms]
    if more := findings.normal_form_count - len(forms):
        forms.append(f"and {counted(more, 'other')}")
    yield f"Normal forms: {'  '.join(forms) or 'none'}"


def _shown(finding: Finding, command: Command | None) -> Iterator[str]:
    if (example := finding.counterexample) is None:
        return
    yield f"Counterexample to {finding.name}:"
    yield from _derivation(example)
    yield f"! {example.fault}"
    if command is not None:
        yield f"To reproduce: {command(example.formula)}"


def _change(rule: RuleFacts) -> Iterator[str]:
    if rule.change is not None:
        yield f"A step of {rule.name} that changes the models:"
        yield from _derivation(rule.change)
        yield f"! {rule.change.fault}"


def _derivation(example: Counterexample) -> Iterator[str]:
    labels = [_label(line) for line in example.lines]
    for line, label in zip(example.lines, labels, strict=True):
        mark = "!" if line is example.lines[-1] else " "
        block = " | ".join(map(formula_text, line.block))
        yield f"{mark} {line.number:2}  {label:{max(map(len, labels))}}  {block}"


def _label(line: RunLine) -> str:
    return f"{line.rule or ''} {literal_text(line.on) if line.on else ''}".strip()


def as_json(findings: Findings, command: Command) -> dict[str, Any]:
    def entry(finding: Finding) -> dict[str, Any]:
        example = finding.counterexample
        return {
            "verdict": finding.verdict,
            "detail": finding.detail,
            "counterexample": example and _example(example, command),
            "theorem": finding.theorem,
        }

    return {
        "holds": findings.all_hold,
        "bound": findings.bound,
        "formulas": findings.formulas,
        "steps": findings.steps,
        "lemmas": {each.name: entry(each) for each in findings.lemmas},
        "properties": {each.name: entry(each) for each in findings.properties},
        "rules": {rule.name: _rule(rule, command) for rule in findings.rules},
        "normal_forms": list(map(_clauses, findings.normal_forms)),
        "normal_form_count": findings.normal_form_count,
        "notes": findings.notes,
    }


def _rule(rule: RuleFacts, command: Command) -> dict[str, Any]:
    keeps = Keeps.SATISFIABILITY if rule.keeps is Keeps.EQUIVALENCE_ON_OLD_ATOMS else rule.keeps
    same = rule.keeps <= Keeps.EQUIVALENCE_ON_OLD_ATOMS
    return {
        "steps": rule.steps,
        "keeps": keeps.name.lower().replace("_", "-") if rule.steps else None,
        "equivalent_on_old_atoms": same if rule.steps else None,
        "changes_models": rule.change and _example(rule.change, command),
        "measure_falls": rule.measure_stays is None if rule.steps else None,
        "measure_stays_on": None if rule.measure_stays is None else _clauses(rule.measure_stays),
    }


def _example(example: Counterexample, command: Command) -> dict[str, Any]:
    assignment = example.assignment
    return {
        "formula": _clauses(example.formula),
        "derivation": [
            {
                "number": line.number,
                "rule": line.rule,
                "on": line.on and line.on.signed,
                "block": list(map(_clauses, line.block)),
            }
            for line in example.lines
        ],
        "fault": example.fault,
        "assignment": None if assignment is None else [literal.signed for literal in assignment],
        "command": command(example.formula),
    }


def _clauses(formula: Formula) -> list[list[str]]:
    return [[literal.signed for literal in clause] for clause in formula]
