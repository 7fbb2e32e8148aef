import Derive.Calculus.Preservation

/-! Each of the six rules lowers the triple (atoms, atoms that splitting applies to, clauses) in
lexicographic order, and a step replaces a formula of the block by smaller ones. -/
namespace Derive

def Splittable (F : Formula) (A : Literal) := ¬ Has F [A] ∧ ¬ Has F [-A] ∧ □ ∉ F

open Classical in
/-- It counts within `scope`, the atoms that the derivation starts with. -/
noncomputable def measure (scope : List Literal) (F : Formula) : Nat × Nat × Nat :=
  (scope.countP (· ∈ atoms F), scope.countP (Splittable F ·), F.length)

def Smaller (G F : Formula) := atoms G ⊆ atoms F ∧ ((∃ A ∈ atoms F, A ∉ atoms G) ∨
  (∀ A, Splittable G A → Splittable F A) ∧
    ((∃ A ∈ atoms F, Splittable F A ∧ ¬ Splittable G A) ∨ G.length < F.length))

theorem smaller_wf : WellFounded Smaller := by
  refine ⟨fun start => ?_⟩
  suffices ∀ m F, measure (atoms start) F = m → atoms F ⊆ atoms start → Acc Smaller F from
    this _ start rfl fun _ h => h
  intro m
  induction m using (Prod.lex Nat.lt_wfRel (Prod.lex Nat.lt_wfRel Nat.lt_wfRel)).wf.induction with
  | h m ih
  rintro F rfl within
  refine ⟨F, fun G ⟨sub, less⟩ => ih _ ?_ G rfl fun _ h => within (sub h)⟩
  have fewer (A) : decide (A ∈ atoms G) → decide (A ∈ atoms F) := by simpa using @sub A
  rcases less with ⟨A, a, gone⟩ | ⟨splits, less⟩
  · exact .left _ _ (countP_lt fewer (within a) (by simpa) (by simpa))
  refine Prod.Lex.right' _ (List.countP_mono_left fun A _ => fewer A) ?_
  rcases less with ⟨A, a, before, after⟩ | shorter
  · exact .left _ _ (countP_lt (by simpa using splits) (within a) (by simpa) (by simpa))
  · exact Prod.Lex.right' _ (List.countP_mono_left fun A _ => by simpa using splits A) shorter

def Lowers (rule : Rule) := ∀ F, ∀ new ∈ rule F, ∀ G ∈ new, Smaller G F

theorem smaller_of_eliminated {F G : Formula} {L} (occurs : L ∈ literals F)
    (rest : ∀ C ∈ G, ∀ K ∈ C, K ∈ literals F ∧ K ≠ L ∧ K ≠ -L) : Smaller G F := by
  have atom {K} (k : K ∈ literals F) : ⟨K.atom, true⟩ ∈ atoms F :=
    let ⟨C, c, k⟩ := mem_literals.1 k
    mem_atoms.2 ⟨C, c, K, k, rfl⟩
  refine ⟨fun A a => ?_, .inl ⟨_, atom occurs, fun a => ?_⟩⟩ <;>
    obtain ⟨C, c, K, k, e⟩ := mem_atoms.1 a
  · exact e ▸ atom (rest C c K k).1
  · exact (eq_or_eq_neg (Literal.mk.inj e).1).elim (rest C c K k).2.1 (rest C c K k).2.2

/-- Removing clauses makes no atom splittable, if □ stays, and so do the units or else □. -/
theorem smaller_of_filter {F : Formula} {p : Clause → Bool} (removes : ∃ C ∈ F, ¬ p C)
    (empty : p □) (units : ∀ L C, Same [L] C → p C ∨ □ ∈ F) : Smaller (F.filter p) F := by
  refine ⟨fun A a => ?_, .inr ⟨fun A ⟨pos, neg, noEmpty⟩ => ?_, .inr ?_⟩⟩
  · obtain ⟨C, c, rest⟩ := mem_atoms.1 a
    exact mem_atoms.2 ⟨C, (List.mem_filter.1 c).1, rest⟩
  · have noEmpty : □ ∉ F := fun h => noEmpty (List.mem_filter.2 ⟨h, empty⟩)
    have stays {L} : Has F [L] → Has (F.filter p) [L] := fun ⟨C, c, same⟩ =>
      ⟨C, List.mem_filter.2 ⟨c, (units L C same).resolve_right noEmpty⟩, same⟩
    exact ⟨mt stays pos, mt stays neg, noEmpty⟩
  · exact List.length_filter_lt_length_iff_exists.2 removes

theorem oneLiteral_lowers : Lowers oneLiteral := by
  simp only [Lowers, oneLiteral, List.forall_mem_map, List.forall_mem_singleton]
  refine fun F L l => smaller_of_eliminated (List.mem_filter.1 l).1 ?_
  simp only [assign, List.forall_mem_map, List.forall_mem_filter, decide_eq_true_eq]
  exact fun C c l K k ne => ⟨mem_literals.2 ⟨C, c, k⟩, fun e => l (e ▸ k), ne⟩

theorem pureLiteral_lowers : Lowers pureLiteral := by
  simp only [Lowers, pureLiteral, List.forall_mem_map, List.forall_mem_singleton,
    List.forall_mem_filter, decide_eq_true_eq]
  refine fun F L l pure => smaller_of_eliminated l (List.forall_mem_filter.2 fun C c l K k => ?_)
  have occurs := mem_literals.2 ⟨C, c, k⟩
  exact ⟨occurs, fun e => of_decide_eq_true l (e ▸ k), fun e => pure (e ▸ occurs)⟩

theorem resolution_lowers : Lowers resolution := by
  simp only [Lowers, resolution, List.forall_mem_map, List.forall_mem_singleton,
    List.forall_mem_filter, decide_eq_true_eq]
  refine fun F A _ ⟨a, _⟩ => smaller_of_eliminated a fun R r K k => ?_
  simp only [List.mem_append, mem_resolvents, List.mem_filter, decide_eq_true_eq] at r
  rcases r with ⟨r, pos, neg⟩ | ⟨C, ⟨⟨c, neg⟩, -⟩, D, ⟨⟨d, pos⟩, -⟩, rfl⟩
  · exact ⟨mem_literals.2 ⟨R, r, k⟩, fun e => pos (e ▸ k), fun e => neg (e ▸ k)⟩
  rcases mem_resolvent.1 k with ⟨k, ne⟩ | ⟨k, ne⟩
  · exact ⟨mem_literals.2 ⟨C, c, k⟩, ne, fun e => neg (e ▸ k)⟩
  · exact ⟨mem_literals.2 ⟨D, d, k⟩, fun e => pos (e ▸ k), ne⟩

theorem subsumption_lowers : Lowers subsumption := by
  simp only [Lowers, subsumption, List.forall_mem_map, List.forall_mem_singleton,
    List.forall_mem_filter, decide_eq_true_eq]
  refine fun F D d ⟨C, c, sub, strict⟩ => smaller_of_filter ⟨D, d, by simp⟩
    (decide_eq_true fun same => strict fun _ k => nomatch same.1 k) fun L E unit => ?_
  match C with
  | [] => exact .inr c
  | K :: _ =>
    refine .inl (decide_eq_true fun same => strict fun J j => ?_)
    have only {J} (j : J ∈ D) : J = L := List.mem_singleton.1 (unit.2 (same.1 j))
    simp [only j, only (sub List.mem_cons_self)]

theorem cleanUp_lowers : Lowers cleanUp := by
  intro F new h G g
  obtain ⟨⟨C, c, taut⟩, h⟩ := List.mem_ite_nil_right.1 h
  cases List.mem_singleton.1 h; cases List.mem_singleton.1 g
  refine smaller_of_filter ⟨C, c, fun h => of_decide_eq_true h taut⟩ (by simp)
    fun L E unit => .inl (decide_eq_true fun ⟨K, k, n⟩ => neg_ne K ?_)
  rw [List.mem_singleton.1 (unit.2 n), List.mem_singleton.1 (unit.2 k)]

theorem splitting_lowers : Lowers splitting := by
  simp only [Lowers, splitting, splittingIf, List.forall_mem_map, List.forall_mem_filter,
    decide_eq_true_eq]
  intro F A a splittable
  suffices ∀ L, L = A ∨ L = -A → Smaller ([L] :: F) F by simpa using this
  intro L sign
  have weaken {C} : Has F C → Has ([L] :: F) C := fun ⟨D, d, same⟩ => ⟨D, .tail _ d, same⟩
  have unit : Has ([L] :: F) [L] := ⟨_, .head _, same_self _⟩
  refine ⟨fun B b => ?_, .inr ⟨fun B ⟨pos, neg, noEmpty⟩ => ?_,
    .inl ⟨A, a, splittable, fun h => ?_⟩⟩⟩
  · obtain ⟨C, c, K, k, rfl⟩ := mem_atoms.1 b
    rcases List.mem_cons.1 c with rfl | c
    · obtain ⟨_, _, _, _, rfl⟩ := mem_atoms.1 a
      cases List.mem_singleton.1 k
      rcases sign with rfl | rfl <;> exact a
    · exact mem_atoms.2 ⟨C, c, K, k, rfl⟩
  · exact ⟨mt weaken pos, mt weaken neg, fun h => noEmpty (.tail _ h)⟩
  · rcases sign with rfl | rfl
    · exact h.1 unit
    · exact h.2.1 unit

/-- B' has lost a formula of B, and gained only smaller ones. -/
def Below (B' B : Block) := ∃ F ∈ B, ∀ G ∈ B', Smaller G F ∨ G ∈ B ∧ G ≠ F

theorem acc_of_subset {A B : Block} (sub : A ⊆ B) (acc : Acc Below B) : Acc Below A :=
  ⟨A, fun _ ⟨F, f, all⟩ => acc.inv ⟨F, sub f, fun G g => (all G g).imp_right (.imp_left (sub ·))⟩⟩

theorem acc_cons (F : Formula) : ∀ B, Acc Below B → Acc Below (F :: B) := by
  classical
  induction F using smaller_wf.induction with | h F smaller
  intro B acc
  induction acc with | intro B acc ih
  refine ⟨_, fun B' ⟨H, h, all⟩ => ?_⟩
  by_cases e : H = F
  · subst e
    have : ∀ new : Block, (∀ G ∈ new, Smaller G H) → Acc Below (new ++ B) := fun new => by
      induction new with
      | nil => exact fun _ => ⟨B, acc⟩
      | cons G _ ih => exact fun h => smaller G (h G (.head _)) _ (ih fun G g => h G (.tail _ g))
    refine acc_of_subset (fun G g => ?_) (this (B'.filter (Smaller · H)) (by simp))
    rcases all G g with less | ⟨old, ne⟩
    · simp [g, less]
    · exact List.mem_append_right _ ((List.mem_cons.1 old).resolve_left ne)
  · refine acc_of_subset (fun G g => ?_) (ih (B'.filter (· ≠ F))
      ⟨H, (List.mem_cons.1 h).resolve_left e, List.forall_mem_filter.2 fun G g ne => ?_⟩)
    · by_cases e : G = F <;> simp [e, g]
    · exact (all G g).imp_right (.imp_left (List.mem_cons.1 · |>.resolve_left (by simpa using ne)))

theorem below_wf : WellFounded Below :=
  ⟨fun B => B.rec ⟨_, fun _ ⟨_, h, _⟩ => nomatch h⟩ fun F B => acc_cons F B⟩

theorem step_wf {rules} (six : rules ⊆ sixRules) : WellFounded fun B' B => Step rules B B' := by
  refine Subrelation.wf (fun {B' B} step => ?_) below_wf
  obtain ⟨rule, known, F, f, new, applies, rfl⟩ := step_iff.1 step
  have all : ∀ rule ∈ sixRules, Lowers rule := by
    simp [sixRules, oneLiteral_lowers, pureLiteral_lowers, subsumption_lowers, cleanUp_lowers,
      splitting_lowers, resolution_lowers]
  refine ⟨F, f, fun G g => (List.mem_append.1 g).imp (all rule (six known) F new applies G) ?_⟩
  refine fun g => ⟨(List.mem_filter.1 g).1, ?_⟩
  rintro rfl
  have own (C) (c : C ∈ G) : Has G C := ⟨C, c, same_self C⟩
  exact of_decide_eq_true (List.mem_filter.1 g).2 ⟨own, own⟩

theorem termination : Termination := fun _ B six => not_endless ((step_wf six).apply B)

end Derive
