"""The ways of writing that go beyond a plain step on each line. A course may forbid each."""

from enum import StrEnum


class Liberty(StrEnum):
    SENTENCES = "sentences"
    WORDING = "wording"
    CASES = "cases"
    DOTS = "dots"
    OMISSIONS = "omissions"
    TRAILS = "trails"
    VALUES = "values"
    STATES = "states"
    VIEWS = "views"

    @property
    def meaning(self) -> str:
        return {
            Liberty.SENTENCES: "titles and sentences; a remark goes after #",
            Liberty.WORDING: "a step in other words, or with a remark",
            Liberty.CASES: "a proof by cases",
            Liberty.DOTS: "dots or a name in place of a formula",
            Liberty.OMISSIONS: "leaving out or shortening a branch that is done with",
            Liberty.TRAILS: "a step without its block",
            Liberty.VALUES: "values and levels, as in x = 0 @ 3",
            Liberty.STATES: "states, as in M ‖ F",
            Liberty.VIEWS: "tables and trees",
        }[self]
