"""Measures the search of `derive lemmas --search`: python bench/lemmas.py [OPTION]...

The target is at most 3 times as long as merely listing each explored formula's rewrites once.
Both are CPU time in this process. The options go to the command, so that
`--exhaustive 2:4 --exhaustive 3:2` gives a quick estimate.
"""

import gc
import resource
import sys
import time
from unittest.mock import patch

from derive.base.native import is_compiled
from derive.cli.main import invoke
from derive.lemmas.graph import RewriteGraph

TARGET = 3


def run_command(options: list[str]) -> tuple[float, RewriteGraph, list[tuple[int, ...]]]:
    """The seconds, the graph, and every formula whose rewrites the command listed."""
    with patch.object(
        RewriteGraph, "expand_here", autospec=True, side_effect=RewriteGraph.expand_here
    ) as spy:
        start = time.process_time()
        status = invoke(["lemmas", "--search", *options])
        seconds = time.process_time() - start
    if status:
        sys.exit(status)
    rounds = [call.args for call in spy.call_args_list]
    return seconds, rounds[0][0], list(dict.fromkeys(key for _, keys in rounds for key in keys))


def list_rewrites(graph: RewriteGraph, keys: list[tuple[int, ...]]) -> float:
    """Only the rules are timed: each batch of formulas is built beforehand."""
    seconds, expander = 0.0, graph.expander
    gc.disable()
    for offset in range(0, len(keys), 1000):
        formulas = [expander.coding.formula(key) for key in keys[offset : offset + 1000]]
        start = time.process_time()
        for formula in formulas:
            for rule in expander.rules:
                list(rule.rewrites(formula))
        seconds += time.process_time() - start
    return seconds


def main() -> int:
    whole, graph, keys = run_command(sys.argv[1:])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    listing = list_rewrites(graph, keys)
    print(f"\n{'compiled' if is_compiled() else 'interpreted'} build, {len(keys):,} formulas")
    print(f"derive lemmas: {whole:.1f} s, {megabytes:.0f} MB")
    print(f"listing the rewrites: {listing:.1f} s")
    print(f"ratio: {whole / listing:.2f} (target: at most {TARGET})")
    return 0 if whole <= TARGET * listing else 1


if __name__ == "__main__":
    sys.exit(main())
