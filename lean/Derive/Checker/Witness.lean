import Std.Data.HashMap
import Derive.Checker.Propagation

/-! Witnesses, and the check of what they make of other clauses. -/
namespace Derive.Checker

/-- By atom, the image of its positive literal. -/
structure Witness where
  images : Std.HashMap Nat Nat := {}

namespace Witness

def image (ω : Witness) (l : Nat) : Nat :=
  match ω.images[l / 2]? with
  | some k => if l < 2 then l else if l % 2 = 0 then k else negate k
  | none => l

def map (ω : Witness) (l image : Nat) : Checked Witness :=
  if l == image || ω.images.contains (l / 2) then
    .error "the witness maps an atom twice, or to itself"
  else .ok ⟨ω.images.insert (l / 2) (if l % 2 = 0 then image else negate image)⟩

def satisfies (ω : Witness) (clause : Array Nat) : Bool := clause.any (ω.image · == 0)

/-- The literals that it neither keeps nor makes true. -/
def endangered (ω : Witness) : List Nat :=
  (ω.images.keys.flatMap fun atom => [2 * atom, 2 * atom + 1]).filter (ω.image · != 0)

theorem image_negate (ω : Witness) (l : Nat) : ω.image (negate l) = negate (ω.image l) := by
  have atom : negate l / 2 = l / 2 := by unfold negate; split <;> omega
  have sign : negate l % 2 = 0 ↔ ¬ l % 2 = 0 := by unfold negate; split <;> omega
  have constant : negate l < 2 ↔ l < 2 := by omega
  simp only [image, atom, sign, constant]
  split
  · by_cases l < 2 <;> by_cases l % 2 = 0 <;> simp only [*, negate_negate, ↓reduceIte, not_true,
      not_false_iff]
  · rfl

theorem image_cases (ω : Witness) (l : Nat) : ω.image l = l ∨ ω.image l = 0 ∨ l ∈ ω.endangered := by
  by_cases moved : l / 2 ∈ ω.images
  · refine .inr (Decidable.or_iff_not_imp_left.2 fun h => List.mem_filter.2 ⟨?_, by simpa⟩)
    exact List.mem_flatMap.2 ⟨l / 2, by simpa, by simp; omega⟩
  · simp [image, moved]

/-- The valuation that the witness makes of τ. -/
def mend (ω : Witness) (τ : Valuation) : Valuation where
  holds l := τ.holds (ω.image l)
  holds_true := by unfold image; split <;> exact τ.holds_true
  holds_negate l := by rw [image_negate, τ.holds_negate]

end Witness

/-- The hints for the clause `id`, if its group comes next, and those after them. -/
def takeGroup (id : Nat) (hints : List Int) : List Int × List Int :=
  if hints.head? == some (-id : Int) then hints.tail.span (· > 0) else ([], hints)

/-- The image of each candidate must be RUP. One for which `clause` gives none is passed over. -/
@[specialize] def checkImages (find : Lookup) (clause : Nat → Option (Array Nat)) (ω : Witness)
    (a : Assignment) (hints : List Int) : List Nat → Checked Assignment
  | [] => .ok a
  | id :: ids =>
    let group := takeGroup id hints
    let size := a.stack.size
    match clause id with
    | none => checkImages find clause ω a group.2 ids
    | some D =>
      match refute find a (D.map ω.image) group.1 with
      | .ok (true, b) => checkImages find clause ω (b.retract size) group.2 ids
      | .ok (false, _) => .error s!"the witness could falsify clause {id}"
      | .error fault => .error fault

theorem checkImages_sound {find clause ω a b hints ids τ id D}
    (h : checkImages find clause ω a hints ids = .ok b) (model : find.HoldsIn τ)
    (within : a.Within τ) (mem : id ∈ ids) (found : clause id = some D) :
    (ω.mend τ).Satisfies D := by
  fun_induction checkImages with
  | case1 => cases mem
  | case2 _ _ _ _ _ absent ih =>
    exact ih h within ((List.mem_cons.1 mem).resolve_left fun e => by simp [← e, found] at absent)
  | case3 _ _ _ _ _ _ E present _ refuted ih =>
    rcases List.mem_cons.1 mem with rfl | mem
    · cases found.symm.trans present
      obtain ⟨_, image, holds⟩ := satisfies_of_refute refuted model within
      obtain ⟨l, mem, rfl⟩ := Array.mem_map.1 image
      exact ⟨l, mem, holds⟩
    · exact ih h (within.retract (precedes_refute refuted)) mem
  | case4 | case5 => cases h

end Derive.Checker
