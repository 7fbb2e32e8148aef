import Derive.Basic

/-! Each rule keeps satisfiability. -/
namespace Derive

def Preserves (rule : Rule) := ∀ F, ∀ new ∈ rule F, Satisfiable F ↔ new.Satisfiable

@[simp] theorem satisfiable_singleton {F} : Block.Satisfiable [F] ↔ Satisfiable F := by
  simp [Block.Satisfiable]

theorem Satisfiable.filter {F : Formula} (p) : Satisfiable F → Satisfiable (F.filter p) :=
  fun ⟨v, sat⟩ => ⟨v, fun C c => sat C (List.mem_filter.1 c).1⟩

/-- A model can be changed to make L true, if no clause depends on ¬L. -/
theorem satisfiable_of_flip {F : Formula} (v : Nat → Bool) (L : Literal)
    (rest : ∀ C ∈ F, L ∉ C → ∃ K ∈ C, K ≠ -L ∧ v K.atom = K.positive) : Satisfiable F := by
  refine ⟨fun a => if a = L.atom then L.positive else v a, fun C c => ?_⟩
  by_cases l : L ∈ C
  · exact ⟨L, l, by simp⟩
  · obtain ⟨K, k, ne, holds⟩ := rest C c l
    have : K.atom ≠ L.atom := fun h => (eq_or_eq_neg h).elim (fun e => l (e ▸ k)) ne
    exact ⟨K, k, by simp [this, holds]⟩

theorem oneLiteral_preserves : Preserves oneLiteral := by
  simp only [Preserves, oneLiteral, List.forall_mem_map, List.forall_mem_filter,
    decide_eq_true_eq, satisfiable_singleton]
  rintro F L - ⟨U, u, -, unit⟩
  constructor
  · rintro ⟨v, sat⟩
    obtain ⟨L', l, vl⟩ := sat U u
    cases List.mem_singleton.1 (unit l)
    refine ⟨v, List.forall_mem_map.2 fun C c => ?_⟩
    obtain ⟨K, k, vk⟩ := sat C (List.mem_filter.1 c).1
    have : K ≠ -L := by rintro rfl; simp [vl] at vk
    exact ⟨K, by simp [k, this], vk⟩
  · rintro ⟨v, sat⟩
    refine satisfiable_of_flip v L fun C c l => ?_
    simpa [and_assoc] using sat _ (List.mem_map.2 ⟨C, by simp [c, l], rfl⟩)

theorem pureLiteral_preserves : Preserves pureLiteral := by
  simp only [Preserves, pureLiteral, List.forall_mem_map, List.forall_mem_filter,
    decide_eq_true_eq, satisfiable_singleton]
  refine fun F L _ pure => ⟨.filter _, fun ⟨v, sat⟩ => satisfiable_of_flip v L fun C c l => ?_⟩
  obtain ⟨K, k, vk⟩ := sat C (by simp [c, l])
  exact ⟨K, k, fun e => pure (mem_literals.2 ⟨C, c, e ▸ k⟩), vk⟩

theorem subsumption_preserves : Preserves subsumption := by
  simp only [Preserves, subsumption, List.forall_mem_map, List.forall_mem_filter,
    decide_eq_true_eq, satisfiable_singleton]
  refine fun F D _ ⟨C, c, sub, strict⟩ => ⟨.filter _, fun ⟨v, sat⟩ => ⟨v, fun E e => ?_⟩⟩
  by_cases same : Same D E
  · obtain ⟨K, k, vk⟩ := sat C (List.mem_filter.2 ⟨c, decide_eq_true fun h => strict h.1⟩)
    exact ⟨K, same.1 (sub k), vk⟩
  · exact sat E (List.mem_filter.2 ⟨e, decide_eq_true same⟩)

theorem cleanUp_preserves : Preserves cleanUp := by
  intro F new h
  cases List.mem_singleton.1 (List.mem_ite_nil_right.1 h).2
  rw [satisfiable_singleton]
  refine ⟨.filter _, fun ⟨v, sat⟩ => ⟨v, fun C c => ?_⟩⟩
  by_cases taut : Tautology C
  · obtain ⟨L, l, n⟩ := taut
    by_cases vl : v L.atom = L.positive
    · exact ⟨L, l, vl⟩
    · exact ⟨-L, n, Bool.eq_not_of_ne vl⟩
  · exact sat C (List.mem_filter.2 ⟨c, decide_eq_true taut⟩)

theorem splitting_preserves : Preserves splitting := by
  simp only [Preserves, splitting, splittingIf, List.forall_mem_map]
  refine fun F A _ => ⟨fun ⟨v, sat⟩ => ?_, ?_⟩
  · by_cases va : v A.atom = A.positive
    · exact ⟨[A] :: F, by simp, v, List.forall_mem_cons.2 ⟨⟨A, by simp, va⟩, sat⟩⟩
    · exact ⟨[-A] :: F, by simp, v,
        List.forall_mem_cons.2 ⟨⟨-A, by simp, Bool.eq_not_of_ne va⟩, sat⟩⟩
  · rintro ⟨G, g, v, sat⟩
    simp only [List.mem_cons, List.not_mem_nil, or_false] at g
    rcases g with rfl | rfl <;> exact ⟨v, (List.forall_mem_cons.1 sat).2⟩

theorem resolution_preserves : Preserves resolution := by
  simp only [Preserves, resolution, List.forall_mem_map, satisfiable_singleton]
  refine fun F A _ => ⟨fun ⟨v, sat⟩ => ⟨v, fun R r => ?_⟩, fun ⟨v, sat⟩ => ?_⟩
  · rcases List.mem_append.1 r with r | r
    · exact sat R (List.mem_filter.1 r).1
    · obtain ⟨C, ⟨c, -⟩, D, ⟨d, -⟩, rfl⟩ := mem_resolvents.1 r
      exact resolvent_holds A (sat C (List.mem_filter.1 c).1) (sat D (List.mem_filter.1 d).1)
  -- Either making A true mends the model, or some D needs ¬A, and then making A false does.
  refine Classical.byContradiction fun unsat => unsat (satisfiable_of_flip v A fun D d da => ?_)
  refine Classical.byContradiction fun needs => unsat (satisfiable_of_flip v (-A) fun C c cn => ?_)
  rw [neg_neg]
  have untouched (E) (e : E ∈ F) (a : A ∉ E) (n : -A ∉ E) :=
    sat E (List.mem_append_left _ (by simp [e, a, n]))
  have dn : -A ∈ D := Classical.byContradiction fun dn =>
    let ⟨K, k, vk⟩ := untouched D d da dn
    needs ⟨K, k, fun e => dn (e ▸ k), vk⟩
  by_cases ca : A ∈ C
  · obtain ⟨K, k, vk⟩ := sat _ (List.mem_append_right _
      (mem_resolvents.2 ⟨C, ⟨by simp [c, cn], ca⟩, D, ⟨by simp [d, da], dn⟩, rfl⟩))
    rcases mem_resolvent.1 k with ⟨k, ne⟩ | ⟨k, ne⟩
    · exact ⟨K, k, ne, vk⟩
    · exact (needs ⟨K, k, ne, vk⟩).elim
  · obtain ⟨K, k, vk⟩ := untouched C c ca cn
    exact ⟨K, k, fun e => ca (e ▸ k), vk⟩

theorem binaryResolution_preserves : Preserves binaryResolution := by
  simp only [Preserves, binaryResolution, List.forall_mem_map, satisfiable_singleton]
  intro F R r
  obtain ⟨A, -, r⟩ := List.mem_flatMap.1 (List.mem_filter.1 r).1
  obtain ⟨C, ⟨c, -⟩, D, ⟨d, -⟩, rfl⟩ := mem_resolvents.1 r
  exact ⟨fun ⟨v, sat⟩ => ⟨v, List.forall_mem_cons.2 ⟨resolvent_holds A (sat C c) (sat D d), sat⟩⟩,
    fun ⟨v, sat⟩ => ⟨v, (List.forall_mem_cons.1 sat).2⟩⟩

theorem step_iff {rules B B'} : Step rules B B' ↔
    ∃ rule ∈ rules, ∃ F ∈ B, ∃ new ∈ rule F, new ++ B.filter (¬ SameFormula F ·) = B' := by
  simp only [Step, successors, List.mem_flatMap, List.mem_map]

theorem preservation : Preservation := by
  intro B B' step
  obtain ⟨rule, known, F, f, new, applies, rfl⟩ := step_iff.1 step
  have all : ∀ rule ∈ binaryResolution :: sixRules, Preserves rule := by
    simp [sixRules, binaryResolution_preserves, oneLiteral_preserves, pureLiteral_preserves,
      subsumption_preserves, cleanUp_preserves, splitting_preserves, resolution_preserves]
  have keeps := all rule known F new applies
  constructor
  · rintro ⟨G, g, v, sat⟩
    by_cases same : SameFormula F G
    · obtain ⟨H, h, sat⟩ := keeps.1 ⟨v, fun C c =>
        let ⟨D, d, _, sub⟩ := same.1 C c
        let ⟨K, k, vk⟩ := sat D d
        ⟨K, sub k, vk⟩⟩
      exact ⟨H, List.mem_append_left _ h, sat⟩
    · exact ⟨G, List.mem_append_right _ (List.mem_filter.2 ⟨g, decide_eq_true same⟩), v, sat⟩
  · rintro ⟨G, g, sat⟩
    rcases List.mem_append.1 g with g | g
    · exact ⟨F, f, keeps.2 ⟨G, g, sat⟩⟩
    · exact ⟨G, (List.mem_filter.1 g).1, sat⟩

end Derive
