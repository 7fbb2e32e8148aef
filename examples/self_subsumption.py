from derive import Rewrite, Rule


class SelfSubsumption(Rule):
    """Shortens a clause that its resolvent with another clause subsumes."""

    name = "self-subsumption"

    def rewrites(self, formula):
        for c in formula:
            for d in formula:
                for literal in c:
                    if -literal in d and c - {literal} <= d - {-literal}:
                        yield Rewrite(remove=[d], add=[d - {-literal}])
