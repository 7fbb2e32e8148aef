import Derive.Spec
import Derive.Checker.Table

/-! A store carries the proof of its invariant: if the input has a model, so have all global forms
together. Whatever the moves do with it, they cannot make one without that proof. -/
namespace Derive.Checker

def code (L : Literal) : Nat := 2 * L.atom + if L.positive then 2 else 3

def codes (C : Clause) : Array Nat := (C.map code).toArray

def Valuation.of (v : Nat → Bool) : Valuation where
  holds l := (l / 2 == 0 || v (l / 2 - 1)) == (l % 2 == 0)
  holds_true := rfl
  holds_negate l := by
    have atom : negate l / 2 = l / 2 := by unfold negate; split <;> omega
    have sign : (negate l % 2 == 0) = !(l % 2 == 0) := by unfold negate; grind
    rw [atom, sign]
    cases (l / 2 == 0 || v (l / 2 - 1)) <;> cases (l % 2 == 0) <;> rfl

theorem holds_code {v : Nat → Bool} {L} (h : v L.atom = L.positive) :
    (Valuation.of v).holds (code L) := by
  have atom : code L / 2 = L.atom + 1 := by unfold code; split <;> omega
  have sign : (code L % 2 == 0) = L.positive := by unfold code; grind
  simp [Valuation.of, atom, sign, h]

structure Store (F : Formula) where
  table : Table
  scratch : Assignment := {}
  refuted : Bool := false
  sound : Satisfiable F → refuted = false ∧ ∃ τ, table.HoldsIn τ

namespace Store

variable {F : Formula}

def load (F : Formula) : Store F where
  table := F.zipIdx.foldl (fun table (C, i) => table.insert (i + 1) { global := codes C }) {}
  sound := fun ⟨v, sat⟩ => ⟨rfl, .of v, by
    refine List.foldlRecOn (motive := (Table.HoldsIn · _)) _ _ (by simp [Table.HoldsIn]) ?_
    intro table holds (C, i) mem
    obtain ⟨L, l, h⟩ := sat C (List.fst_mem_of_mem_zipIdx mem)
    exact holds.insert ⟨code L, List.mem_toArray.2 (List.mem_map_of_mem l), holds_code h⟩⟩

def erase : Store F → Nat → Store F
  | ⟨table, scratch, refuted, sound⟩, id =>
    ⟨table.erase id, scratch, refuted, fun sat => (sound sat).imp_right (.imp fun _ => .erase)⟩

/-- The global form must be RUP over the global forms of the hints. -/
def add : Store F → Nat → Entry → List Int → Checked (Store F)
  | ⟨table, scratch, refuted, sound⟩, id, entry, hints =>
    match h : refute table.globals scratch.reset entry.global hints with
    | .error fault => .error fault
    | .ok (false, _) => .error s!"with clause {id} false, its hints reach no conflict"
    | .ok (true, scratch) =>
      .ok ⟨table.insert id entry, scratch, refuted || entry.global.isEmpty, fun sat => by
        obtain ⟨rfl, τ, model⟩ := sound sat
        have new := satisfies_of_refute h model.globals Assignment.within_reset
        exact ⟨new.elim fun _ h => by simpa using Array.ne_empty_of_mem h.1, τ, model.insert new⟩⟩

/-- With the clause false, the image of each stored clause must be RUP. -/
def checkRedundant (table : Table) (a : Assignment) (clause : Array Nat) (ω : Witness)
    (hints : List Int) : Checked Assignment :=
  let (shared, groups) := hints.span (· > 0)
  match refute table.globals a.reset clause shared with
  | .error fault => .error fault
  | .ok (true, a) => .ok a
  | .ok (false, a) =>
    checkImages table.globals (table.entries[·]?.map (·.global)) ω a groups
      (table.holding ω.endangered fun _ => true)

/-- A model that falsifies the clause becomes, under the witness, one that satisfies it. -/
theorem checkRedundant_sound {table a b clause ω hints τ}
    (h : checkRedundant table a clause ω hints = .ok b) (repairs : ω.satisfies clause)
    (model : table.HoldsIn τ) : ∃ σ, table.HoldsIn σ ∧ σ.Satisfies clause := by
  by_cases falsified : τ.Satisfies clause
  · exact ⟨τ, model, falsified⟩
  have made {l} (h : ω.image l = 0) : (ω.mend τ).holds l := by simp [Witness.mend, h, τ.holds_true]
  obtain ⟨l, mem, image⟩ := Array.any_eq_true'.1 repairs
  refine ⟨ω.mend τ, fun id entry found => ?_, l, mem, made (eq_of_beq image)⟩
  obtain ⟨k, mem, holds⟩ := model id entry found
  rcases ω.image_cases k with same | image | endangered
  · exact ⟨k, mem, by simpa [Witness.mend, same]⟩
  · exact ⟨k, mem, made image⟩
  simp only [checkRedundant] at h
  split at h
  next => cases h
  next refuted =>
    exact (falsified (satisfies_of_refute refuted model.globals Assignment.within_reset)).elim
  next supposed =>
    have within := (refute_sound supposed model.globals Assignment.within_reset falsified).2
    exact checkImages_sound h model.globals within (Table.mem_holding found mem endangered)
      (by simp [found])

def introduce : Store F → Nat → Entry → Witness → List Int → Checked (Store F)
  | ⟨table, scratch, refuted, sound⟩, id, entry, ω, hints =>
    if repairs : ω.satisfies entry.global then
      match h : checkRedundant table scratch entry.global ω hints with
      | .error fault => .error fault
      | .ok scratch => .ok ⟨table.insert id entry, scratch, refuted, fun sat =>
        let ⟨unrefuted, _, model⟩ := sound sat
        let ⟨σ, model, new⟩ := checkRedundant_sound h repairs model
        ⟨unrefuted, σ, model.insert new⟩⟩
    else .error s!"the witness does not make clause {id} true"

end Store
end Derive.Checker
