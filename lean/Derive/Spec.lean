/-! All that a sceptic has to read. This file imports nothing. Each statement below, such as
`Preservation`, is proved elsewhere by the theorem of that name in snake case. -/

namespace Derive

/-! ## Objects. A list stands for the set of its members. -/
structure Literal where
  atom : Nat
  positive : Bool
deriving DecidableEq
instance : Neg Literal := ⟨fun L => ⟨L.atom, !L.positive⟩⟩
abbrev Clause := List Literal -- a disjunction
abbrev Formula := List Clause -- a conjunction
abbrev Block := List Formula -- a disjunction
notation "□" => ([] : Clause)

def Satisfies (v : Nat → Bool) (F : Formula) := ∀ C ∈ F, ∃ L ∈ C, v L.atom = L.positive
def Satisfiable (F : Formula) := ∃ v, Satisfies v F
def Block.Satisfiable (B : Block) := ∃ F ∈ B, Derive.Satisfiable F

/-- Equal as sets. `Has F C` is C ∈ F, up to that. -/
abbrev Same (C D : Clause) := C ⊆ D ∧ D ⊆ C
abbrev Has (F : Formula) (C : Clause) := ∃ D ∈ F, Same C D
abbrev SameFormula (F G : Formula) := (∀ C ∈ F, Has G C) ∧ ∀ C ∈ G, Has F C

abbrev Tautology (C : Clause) := ∃ L ∈ C, -L ∈ C
def literals (F : Formula) := F.flatten.eraseDups
/-- The atoms that occur, as positive literals. -/
def atoms (F : Formula) : List Literal := (F.flatten.map fun L => ⟨L.atom, true⟩).eraseDups
/-- F|L -/
def assign (F : Formula) (L : Literal) := (F.filter (L ∉ ·)).map (·.filter (· ≠ -L))
def resolvent (A : Literal) (C D : Clause) := C.filter (· ≠ A) ++ D.filter (· ≠ -A)
/-- For every C in Cs with A, and every D in Ds with ¬A. -/
def resolvents (A : Literal) (Cs Ds : Formula) :=
  (Cs.filter (A ∈ ·)).flatMap fun C => (Ds.filter (-A ∈ ·)).map (resolvent A C)

/-! ## Rules. A rule lists each way in which it applies to F, as the formulas that replace F. -/
abbrev Rule := Formula → List Block
def oneLiteral : Rule := fun F =>
  (literals F).filter (fun L => Has F [L]) |>.map fun L => [assign F L]
def pureLiteral : Rule := fun F =>
  (literals F).filter (fun L => -L ∉ literals F) |>.map fun L => [F.filter (L ∉ ·)]
def subsumption : Rule := fun F =>
  F.filter (fun D => ∃ C ∈ F, C ⊆ D ∧ ¬ D ⊆ C) |>.map fun D => [F.filter (¬ Same D ·)]
def cleanUp : Rule := fun F =>
  if ∃ C ∈ F, Tautology C then [[F.filter (¬ Tautology ·)]] else []
/-- Splitting with the side condition left open, so that it can be weakened below. -/
def splittingIf (condition : Formula → Literal → Bool) : Rule := fun F =>
  (atoms F).filter (condition F) |>.map fun A => [[A] :: F, [-A] :: F]
def splitting : Rule := splittingIf fun F A => ¬ Has F [A] ∧ ¬ Has F [-A] ∧ □ ∉ F
def resolution : Rule := fun F =>
  (atoms F).filter (fun A => A ∈ literals F ∧ -A ∈ literals F) |>.map fun A =>
    [F.filter (fun C => A ∉ C ∧ -A ∉ C) ++ resolvents A (F.filter (-A ∉ ·)) (F.filter (A ∉ ·))]
def binaryResolution : Rule := fun F =>
  (atoms F).flatMap (resolvents · F F) |>.filter (fun R => ¬ Tautology R ∧ ∀ C ∈ F, ¬ C ⊆ R)
    |>.map fun R => [R :: F]
def sixRules := [oneLiteral, pureLiteral, subsumption, cleanUp, splitting, resolution]

/-! ## Derivations. A step applies any of the rules to any formula of the block. -/
def successors (rule : Rule) (B : Block) : List Block :=
  B.flatMap fun F => (rule F).map fun new => new ++ B.filter (¬ SameFormula F ·)
def Step (rules : List Rule) (B B' : Block) := ∃ rule ∈ rules, B' ∈ successors rule B
/-- There is a finite run from a to here. -/
inductive Reaches {α : Type} (step : α → α → Prop) (a : α) : α → Prop
  | refl : Reaches step a a
  | tail {b c} : Reaches step a b → step b c → Reaches step a c
/-- There is an infinite run from a. -/
def Endless {α : Type} (step : α → α → Prop) (a : α) :=
  ∃ run : Nat → α, run 0 = a ∧ ∀ n, step (run n) (run (n + 1))
/-- Some maximal derivation from B has the last block Z. -/
def EndsIn (rules : List Rule) (B Z : Block) := Reaches (Step rules) B Z ∧ ∀ Z', ¬ Step rules Z Z'
def Successful (B : Block) := [] ∈ B
def Unsuccessful (B : Block) := ∀ F ∈ B, □ ∈ F

/-! ## The lemmas -/
def Covered (rules : List Rule) :=
  rules ⊆ sixRules ∧ ([oneLiteral, splitting] ⊆ rules ∨ [pureLiteral, resolution] ⊆ rules)

def Preservation := ∀ B B', Step (binaryResolution :: sixRules) B B' →
  (B.Satisfiable ↔ B'.Satisfiable)
def Termination := ∀ rules B, rules ⊆ sixRules → ¬ Endless (Step rules) B
def Success := ∀ rules B Z, Covered rules → EndsIn rules B Z → B.Satisfiable → Successful Z
def Failure := ∀ rules B Z, Covered rules → EndsIn rules B Z → ¬ B.Satisfiable → Unsuccessful Z
/-- The calculus decides satisfiability. -/
def Decision := ∀ rules F, Covered rules → (∃ Z, EndsIn rules [F] Z) ∧
  ∀ Z, EndsIn rules [F] Z → (Successful Z ↔ Satisfiable F) ∧ (Unsuccessful Z ↔ ¬ Satisfiable F)
/-- Termination fails without either side condition of splitting. -/
def SideConditionsNeeded :=
  (∃ F, Endless (Step [splittingIf fun F _ => □ ∉ F]) [F]) ∧
  (∃ F, Endless (Step [splittingIf fun F A => ¬ Has F [A] ∧ ¬ Has F [-A], subsumption]) [F])

/-! ## CDCL on the input F. A trail has its latest literal first, and marks decisions `true`. -/
abbrev Trail := List (Literal × Bool)
def IsTrue (M : Trail) (L : Literal) := ∃ mark, (L, mark) ∈ M
def Unassigned (M : Trail) (L : Literal) := ¬ IsTrue M L ∧ ¬ IsTrue M (-L)
def Falsified (M : Trail) (C : Clause) := ∀ L ∈ C, IsTrue M (-L)
def IsUnit (M : Trail) (C : Clause) (L : Literal) :=
  L ∈ C ∧ Unassigned M L ∧ ∀ K ∈ C, K ≠ L → IsTrue M (-K)
inductive ByResolution (F : Formula) : Clause → Prop
  | input {C} : C ∈ F → ByResolution F C
  | resolve {C D} (A) : ByResolution F C → ByResolution F D → ByResolution F (resolvent A C D)

/-- A state is a trail M and the learned clauses N. Any cut and any minimisation may be used. -/
inductive Search (F : Formula) : Trail × Formula → Trail × Formula → Prop
  | propagate {M N C L} : C ∈ F ++ N → IsUnit M C L → Search F (M, N) ((L, false) :: M, N)
  | decide {M N L} : ⟨L.atom, true⟩ ∈ atoms F → Unassigned M L →
      Search F (M, N) ((L, true) :: M, N)
  | learn {M N C} : ByResolution F C → Falsified M C → ¬ Has N C → Search F (M, N) (M, C :: N)
  | backjump {later K M N C L} : C ∈ F ++ N → IsUnit M C L →
      Search F (later ++ (K, true) :: M, N) ((L, false) :: M, N)
inductive Cdcl (F : Formula) : Trail × Formula → Trail × Formula → Prop
  | search {s t} : Search F s t → Cdcl F s t
  | restart {later M N} : Cdcl F (later ++ M, N) (M, N) -- it may keep the start of the trail
  | forget {M N N'} : N' ⊆ N → Cdcl F (M, N) (M, N')

def AnswersSat (F : Formula) (M : Trail) := ∀ C ∈ F, ∃ L ∈ C, IsTrue M L
/-- The empty clause has been learned, or there is a conflict at level 0. -/
def AnswersUnsat (F : Formula) (M : Trail) (N : Formula) :=
  □ ∈ N ∨ (∃ C ∈ F ++ N, Falsified M C) ∧ ∀ L, (L, true) ∉ M

def CdclSound := ∀ F M N, Reaches (Cdcl F) ([], []) (M, N) →
  (AnswersSat F M → Satisfiable F) ∧ (AnswersUnsat F M N → ¬ Satisfiable F)
/-- Wherever restarts and forgetting stop, the search comes to an end, -/
def CdclTerminates := ∀ F s, Reaches (Cdcl F) ([], []) s → ¬ Endless (Search F) s
/-- and it ends only with an answer. -/
def CdclAnswers := ∀ F M N, Reaches (Cdcl F) ([], []) (M, N) →
  AnswersSat F M ∨ AnswersUnsat F M N ∨ ∃ next, Search F (M, N) next

/-! ## The checker of moves -/
inductive Verdict
  | sat (model : List Literal)
  | unsat
  | unknown
/-- The model may leave atoms out: it has a completion, and each completion satisfies F. -/
def IsModel (model : List Literal) (F : Formula) :=
  (∃ v : Nat → Bool, ∀ L ∈ model, v L.atom = L.positive) ∧
  ∀ v, (∀ L ∈ model, v L.atom = L.positive) → Satisfies v F
/-- It is proved of `Checker.check`, whose verdict the program `check-trace` prints. What a trace
is, and how it is checked, need not be read: the statement holds whatever the trace says. -/
def CheckerSound {Trace : Type} (check : Formula → Trace → Verdict) := ∀ F trace,
  (check F trace = .unsat → ¬ Satisfiable F) ∧
  ∀ model, check F trace = .sat model → IsModel model F

end Derive
