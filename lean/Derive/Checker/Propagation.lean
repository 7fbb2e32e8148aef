import Derive.Checker.Assignment

/-! Reverse unit propagation over hints. -/
namespace Derive.Checker

/-- A result, or the reason for a rejection. -/
abbrev Checked := Except String
/-- The clause that a hint stands for. -/
abbrev Lookup := Int → Checked (Array Nat)

/-- Whether `l` is unassigned, and the only literal of the clause that is not false. -/
def Assignment.forces (a : Assignment) (clause : Array Nat) (l : Nat) : Bool :=
  !a.isTrue l && clause.all fun k => k == l || a.isFalse k

/-- Walks the hints once, propagating the unit ones, and tells if one is falsified. -/
@[specialize] def propagate (find : Lookup) (a : Assignment) :
    List Int → Checked (Bool × Assignment)
  | [] => .ok (false, a)
  | hint :: hints =>
    match find hint with
    | .error fault => .error fault
    | .ok clause =>
      match clause.find? (!a.isFalse ·) with
      | none => .ok (true, a)
      | some l => propagate find (if a.forces clause l then a.suppose l else a) hints

/-- Supposes the clause false, and tells if that is contradictory, at once or by the hints. -/
@[inline] def refute (find : Lookup) (a : Assignment) (clause : Array Nat) (hints : List Int) :
    Checked (Bool × Assignment) :=
  let a := a.falsify clause
  if clause.any a.isTrue then .ok (true, a) else propagate find a hints

def Lookup.HoldsIn (find : Lookup) (τ : Valuation) := ∀ hint C, find hint = .ok C → τ.Satisfies C

variable {find : Lookup} {a b : Assignment} {τ : Valuation} {clause : Array Nat} {hints : List Int}
  {conflict : Bool}

theorem precedes_propagate (h : propagate find a hints = .ok (conflict, b)) : a.Precedes b := by
  fun_induction propagate with
  | case1 | case3 => cases h; exact List.prefix_refl _
  | case2 => cases h
  | case4 _ _ _ _ _ _ _ ih =>
    refine List.IsPrefix.trans ?_ (ih h)
    split
    · exact Assignment.precedes_suppose
    · exact List.prefix_refl _

theorem propagate_sound (h : propagate find a hints = .ok (conflict, b)) (model : find.HoldsIn τ)
    (within : a.Within τ) : conflict = false ∧ b.Within τ := by
  fun_induction propagate with
  | case1 => cases h; exact ⟨rfl, within⟩
  | case2 => cases h
  | case3 a _ _ clause found falsified =>
    obtain ⟨k, mem, holds⟩ := model _ _ found
    exact (within.of_false (by simpa using Array.find?_eq_none.1 falsified k mem) holds).elim
  | case4 a _ _ clause found l _ ih =>
    refine ih h ?_
    split
    next forces =>
      obtain ⟨k, mem, holds⟩ := model _ _ found
      have := Array.all_eq_true'.1 (Bool.and_eq_true _ _ ▸ forces).2 k mem
      rcases (by simpa using this : k = l ∨ a.isFalse k) with rfl | isFalse
      · exact within.suppose holds
      · exact (within.of_false isFalse holds).elim
    next => exact within

theorem precedes_refute (h : refute find a clause hints = .ok (conflict, b)) : a.Precedes b := by
  simp only [refute] at h; split at h
  · cases h; exact Assignment.precedes_falsify
  · exact Assignment.precedes_falsify.trans (precedes_propagate h)

theorem refute_sound (h : refute find a clause hints = .ok (conflict, b)) (model : find.HoldsIn τ)
    (within : a.Within τ) (falsified : ¬ τ.Satisfies clause) : conflict = false ∧ b.Within τ := by
  simp only [refute] at h; split at h
  next clash =>
    obtain ⟨l, mem, isTrue⟩ := Array.any_eq_true'.1 clash
    exact (falsified ⟨l, mem, (within.falsify falsified).of_true isTrue⟩).elim
  next => exact propagate_sound h model (within.falsify falsified)

theorem satisfies_of_refute (h : refute find a clause hints = .ok (true, b))
    (model : find.HoldsIn τ) (within : a.Within τ) : τ.Satisfies clause :=
  Classical.byContradiction fun falsified => nomatch (refute_sound h model within falsified).1

end Derive.Checker
