/** @param {number} holes */
function pigeonhole(holes) {
  const names = [..."abcdefghij"].slice(0, holes + 1);
  const places = Array.from({ length: holes }, (_, index) => index + 1);
  const somewhere = names.map((name) => `(${places.map((hole) => name + hole).join(" ∨ ")})`);
  const alone = places.flatMap((hole) =>
    names.flatMap((a, index) => names.slice(index + 1).map((b) => `(¬${a}${hole} ∨ ¬${b}${hole})`)),
  );
  return [...somewhere, ...alone].join(" ∧\n");
}

export const FORMULAS = [
  {
    title: "A first search",
    formula:
      "(¬p ∨ q) ∧ (¬p ∨ r) ∧\n(p ∨ q ∨ r) ∧ (¬q ∨ ¬r) ∧\n(p ∨ ¬q) ∧ (p ∨ ¬r ∨ s) ∧\n(¬s ∨ ¬p ∨ q) ∧ (s ∨ ¬q)",
    strategy: "dpll",
  },
  {
    title: "Modus tollens, with connectives",
    formula: "(rain -> wet) & ~wet & rain",
    strategy: "dpll",
  },
  {
    title: "Resolution, as sets",
    formula: "{{p, q}, {¬p, q}, {p, ¬q}, {¬p, ¬q}}",
    strategy: "dp",
  },
  {
    title: "Learning and backjumping",
    formula: "{{¬a, b}, {¬c, d}, {¬c, e},\n {¬d, ¬e, f}, {¬b, ¬e, g},\n {¬f, ¬g}, {a, c}}",
    strategy: "cdcl",
  },
  {
    title: "DIMACS",
    formula: "p cnf 3 4\n1 2 0\n-1 3 0\n-2 3 0\n-3 -1 0\n",
    strategy: "dpll",
  },
  { title: "Four pigeons, three holes", formula: pigeonhole(3), strategy: "cdcl" },
  { title: "Eight pigeons, beyond resolution", formula: pigeonhole(7), strategy: "strong" },
];

export const ANSWERS = [
  {
    title: "With a slip",
    formula: "{{p, q}, {¬p, q}, {¬p, ¬q}}",
    answer: "{{p, q}, {¬p, q}, {¬p, ¬q}}\n{{q}, {¬q}}\n{{}}\n",
  },
  {
    title: "Blocks",
    formula: "{{p, q}, {¬p, q}, {¬q}}",
    answer: "{{p, q}, {¬p, q}, {¬q}}\nunit ¬q: {{p}, {¬p}}\nunit p: {{}}\nUNSAT\n",
  },
  {
    title: "A CDCL run",
    formula: "{{a, b}, {¬a, b}, {¬a, ¬b}}",
    answer:
      "{{a, b}, {¬a, b}, {¬a, ¬b}}\ndecide a\npropagate b\nconflict 3\nlearn {¬a}\n" +
      "backjump 0\npropagate ¬a\npropagate b\n",
  },
  {
    title: "A resolution refutation",
    formula: "{{p, q}, {¬p, q}, {¬q}}",
    answer: "1. {p, q}\n2. {¬p, q}\n3. {¬q}\n4. {q} from 1, 2\n5. {} from 3, 4\n",
  },
];

export const RULES = [
  {
    title: "Self-subsumption",
    code: `from derive import Rewrite, Rule


class SelfSubsumption(Rule):
    name = "self-subsumption"

    def rewrites(self, formula):
        for c in formula:
            for d in formula:
                for x in c:
                    rest = d - {-x}
                    if -x in d and c - {x} <= rest:
                        yield Rewrite(remove=[d], add=[rest])
`,
  },
  {
    title: "Subsumption with a mistake",
    code: `from derive import Rewrite, Rule


class LaxSubsumption(Rule):
    name = "lax-subsumption"

    def rewrites(self, formula):
        for d in formula:
            if any(c <= d for c in formula):
                yield Rewrite(remove=[d])
`,
  },
];
