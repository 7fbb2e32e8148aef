import Std.Data.HashSet
import Derive.Checker.Witness

/-! The stored clauses by id, with occurrence lists that are proved to miss none. -/
namespace Derive.Checker

/-- Soundness rests on the global form alone, which is the body and the guard together. -/
structure Entry where
  global : Array Nat
  body : Array Nat := global
  guard : Array Nat := #[]
  kept : Bool := true

abbrev Occurrences := Std.HashMap Nat (Std.HashSet Nat)

structure Table where
  entries : Std.HashMap Nat Entry := {}
  occurrences : Occurrences := {}
  complete : ∀ (id : Nat) (entry : Entry), entries[id]? = some entry →
    ∀ l ∈ entry.global, id ∈ occurrences[l]?.getD {} := by simp

namespace Table

@[inline] private def update (f : Std.HashSet Nat → Std.HashSet Nat) (lists : Occurrences)
    (clause : Array Nat) : Occurrences :=
  clause.foldl (fun lists l => lists.alter l fun ids => some (f (ids.getD {}))) lists

private theorem mem_update {f lists clause id} {l : Nat} (keeps : ∀ ids, id ∈ ids → id ∈ f ids)
    (h : id ∈ lists[l]?.getD {} ∨ l ∈ clause ∧ ∀ ids, id ∈ f ids) :
    id ∈ (update f lists clause)[l]?.getD {} := by
  obtain ⟨clause⟩ := clause
  simp only [update, List.foldl_toArray', List.mem_toArray] at h ⊢
  induction clause generalizing lists with
  | nil => simpa using h
  | cons k clause ih =>
    refine ih ?_
    rw [Std.HashMap.getElem?_alter]
    by_cases e : k = l
    · subst e; exact .inl (by simpa using h.elim (keeps _) (·.2 _))
    · simpa [e, Ne.symm e] using h

def insert (table : Table) (id : Nat) (entry : Entry) : Table where
  entries := table.entries.insert id entry
  occurrences := update (·.insert id) table.occurrences entry.global
  complete other found h l mem := by
    refine mem_update (by simp +contextual) ?_
    rw [Std.HashMap.getElem?_insert] at h
    split at h
    next e => cases h; exact .inr ⟨mem, by simp [eq_of_beq e]⟩
    next => exact .inl (table.complete _ _ h l mem)

def erase (table : Table) (id : Nat) : Table :=
  let clause := (table.entries[id]?.map (·.global)).getD #[]
  { entries := table.entries.erase id
    occurrences := update (·.erase id) table.occurrences clause
    complete := fun other found h l mem => by
      simp only [Std.HashMap.getElem?_erase, beq_iff_eq, Option.ite_none_left_eq_some] at h
      exact mem_update (by simp [h.1]) (.inl (table.complete _ _ h.2 l mem)) }

@[inline] def find (table : Table) (id : Int) : Checked Entry :=
  match table.entries[id.toNat]? with
  | some entry => .ok entry
  | none => .error s!"there is no clause {id}"

@[inline] def globals (table : Table) : Lookup := fun id => (table.find id).map (·.global)

/-- By ascending id, the clauses that hold one of the literals and pass the test. -/
@[inline] def holding (table : Table) (literals : List Nat) (test : Nat → Bool) : List Nat :=
  let ids := literals.flatMap fun l => (table.occurrences[l]?.getD {}).toList.filter test
  (Std.HashSet.ofList ids).toList.mergeSort

def HoldsIn (table : Table) (τ : Valuation) :=
  ∀ (id : Nat) (entry : Entry), table.entries[id]? = some entry → τ.Satisfies entry.global

variable {table : Table} {τ : Valuation} {id : Nat} {entry : Entry}

theorem mem_holding {literals} {l : Nat} (found : table.entries[id]? = some entry)
    (mem : l ∈ entry.global) (listed : l ∈ literals) :
    id ∈ table.holding literals fun _ => true := by
  simpa [holding] using ⟨l, listed, table.complete _ _ found l mem⟩

theorem HoldsIn.globals (h : table.HoldsIn τ) : table.globals.HoldsIn τ := by
  intro hint C found
  unfold Table.globals find at found
  split at found <;> cases found
  exact h _ _ ‹_›

theorem HoldsIn.insert (h : table.HoldsIn τ) (new : τ.Satisfies entry.global) :
    (table.insert id entry).HoldsIn τ := by
  intro other _ found
  simp only [Table.insert, Std.HashMap.getElem?_insert] at found
  split at found
  · cases found; exact new
  · exact h _ _ found

theorem HoldsIn.erase (h : table.HoldsIn τ) : (table.erase id).HoldsIn τ := by
  intro other _ found
  simp only [Table.erase, Std.HashMap.getElem?_erase, Option.ite_none_left_eq_some] at found
  exact h _ _ found.2

end Table
end Derive.Checker
