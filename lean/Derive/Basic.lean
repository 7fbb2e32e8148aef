import Derive.Spec

/-! Facts about literals, finite sets and runs, which all the proofs share. -/
namespace Derive

@[simp] theorem neg_atom (L : Literal) : (-L).atom = L.atom := rfl
@[simp] theorem neg_positive (L : Literal) : (-L).positive = !L.positive := rfl
@[simp] theorem neg_neg (L : Literal) : - -L = L := by
  cases L; simp [Neg.neg]

theorem eq_or_eq_neg {K L : Literal} (h : K.atom = L.atom) : K = L ∨ K = -L := by
  obtain ⟨a, p⟩ := K; obtain ⟨b, q⟩ := L
  cases h; cases p <;> cases q <;> simp [Neg.neg]

theorem neg_ne (L : Literal) : -L ≠ L := fun h => by simpa using congrArg Literal.positive h

@[simp] theorem mem_literals {F : Formula} {L} : L ∈ literals F ↔ ∃ C ∈ F, L ∈ C := by
  simp [literals]

theorem mem_atoms {F : Formula} {A} : A ∈ atoms F ↔ ∃ C ∈ F, ∃ L ∈ C, ⟨L.atom, true⟩ = A := by
  simp only [atoms, List.mem_eraseDups, List.mem_map, List.mem_flatten]
  exact ⟨fun ⟨L, ⟨C, c, l⟩, e⟩ => ⟨C, c, L, l, e⟩, fun ⟨C, c, L, l, e⟩ => ⟨L, ⟨C, c, l⟩, e⟩⟩

@[simp] theorem mem_resolvent {A K C D} :
    K ∈ resolvent A C D ↔ K ∈ C ∧ K ≠ A ∨ K ∈ D ∧ K ≠ -A := by
  simp [resolvent]

theorem mem_resolvents {A Cs Ds R} : R ∈ resolvents A Cs Ds ↔
    ∃ C, (C ∈ Cs ∧ A ∈ C) ∧ ∃ D, (D ∈ Ds ∧ -A ∈ D) ∧ resolvent A C D = R := by
  simp [resolvents]

theorem same_self (C : Clause) : Same C C := ⟨fun _ h => h, fun _ h => h⟩

theorem resolvent_holds {v : Nat → Bool} {C D : Clause} (A)
    (c : ∃ L ∈ C, v L.atom = L.positive) (d : ∃ L ∈ D, v L.atom = L.positive) :
    ∃ L ∈ resolvent A C D, v L.atom = L.positive := by
  obtain ⟨K, k, vk⟩ := c; obtain ⟨L, l, vl⟩ := d
  by_cases h : K = A
  · refine ⟨L, mem_resolvent.2 (.inr ⟨l, ?_⟩), vl⟩
    rintro rfl; subst h; simp [vk] at vl
  · exact ⟨K, mem_resolvent.2 (.inl ⟨k, h⟩), vk⟩

theorem not_satisfiable {F : Formula} (h : □ ∈ F) : ¬ Satisfiable F :=
  fun ⟨_, sat⟩ => by simpa using sat _ h

/-- Literals without a clash can all be made true. -/
theorem exists_completion {P : Literal → Prop} (consistent : ∀ L, P L → ¬ P (-L)) :
    ∃ v : Nat → Bool, ∀ L, P L → v L.atom = L.positive := by
  classical
  refine ⟨fun a => P ⟨a, true⟩, fun ⟨a, p⟩ h => ?_⟩
  cases p
  · exact decide_eq_false (consistent _ h)
  · exact decide_eq_true h

theorem countP_lt {α} {p q : α → Bool} {xs : List α} (sub : ∀ x, p x → q x)
    {x} (mem : x ∈ xs) (hq : q x) (hp : ¬ p x) : xs.countP p < xs.countP q := by
  obtain ⟨as, bs, rfl⟩ := List.append_of_mem mem
  have := List.countP_mono_left (l := as) fun x _ => sub x
  have := List.countP_mono_left (l := bs) fun x _ => sub x
  simp [hq, hp]; omega

theorem not_endless {α} {step : α → α → Prop} {a} (h : Acc (fun b a => step a b) a) :
    ¬ Endless step a := by
  induction h with | intro a _ ih
  rintro ⟨run, rfl, steps⟩
  exact ih _ (steps 0) ⟨fun n => run (n + 1), rfl, fun n => steps (n + 1)⟩

theorem endless_of_invariant {α} {step : α → α → Prop} (P : α → Prop)
    (next : ∀ a, P a → ∃ b, step a b ∧ P b) {a} (start : P a) : Endless step a :=
  let run (n : Nat) : {a // P a} :=
    n.rec ⟨a, start⟩ fun _ b => ⟨(next b b.2).choose, (next b b.2).choose_spec.2⟩
  ⟨fun n => (run n).1, rfl, fun n => (next _ (run n).2).choose_spec.1⟩

end Derive
