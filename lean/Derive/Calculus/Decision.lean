import Derive.Calculus.Termination

/-! A maximal derivation ends in formulas that are empty or hold □, and so it decides. -/
namespace Derive

theorem some_rule_applies {rules F C L} (covered : Covered rules) (noEmpty : □ ∉ F) (c : C ∈ F)
    (l : L ∈ C) : ∃ rule ∈ rules, ∃ new, new ∈ rule F := by
  have a : ⟨L.atom, true⟩ ∈ atoms F := mem_atoms.2 ⟨C, c, L, l, rfl⟩
  have applies {rule : Rule} {α} {xs : List α} {p f x} (known : rule ∈ rules)
      (e : rule F = (xs.filter p).map f) (mem : x ∈ xs) (h : p x) :
      ∃ rule ∈ rules, ∃ new, new ∈ rule F :=
    ⟨rule, known, _, e ▸ List.mem_map_of_mem (List.mem_filter.2 ⟨mem, h⟩)⟩
  rcases covered.2 with has | has
  · by_cases unit : ∃ K, Has F [K]
    · obtain ⟨K, D, d, same⟩ := unit
      exact applies (has (.head _)) rfl (mem_literals.2 ⟨D, d, same.1 (.head _)⟩)
        (decide_eq_true ⟨D, d, same⟩)
    · exact applies (has (.tail _ (.head _))) rfl a
        (decide_eq_true ⟨fun h => unit ⟨_, h⟩, fun h => unit ⟨_, h⟩, noEmpty⟩)
  · have occurs := mem_literals.2 ⟨C, c, l⟩
    by_cases both : -L ∈ literals F
    · refine applies (has (.tail _ (.head _))) rfl a (decide_eq_true ?_)
      obtain ⟨_, _ | _⟩ := L
      · exact ⟨both, occurs⟩
      · exact ⟨occurs, both⟩
    · exact applies (has (.head _)) rfl occurs (decide_eq_true both)

theorem EndsIn.decided {rules B Z} (ends : EndsIn rules B Z) (covered : Covered rules) :
    ∀ F ∈ Z, F = [] ∨ □ ∈ F
  | [], _ => .inl rfl
  | [] :: _, _ => .inr (.head _)
  | (_ :: _) :: _, f => .inr <| Classical.byContradiction fun noEmpty =>
    let ⟨rule, known, new, applies⟩ := some_rule_applies covered noEmpty (.head _) (.head _)
    ends.2 _ (step_iff.2 ⟨rule, known, _, f, new, applies, rfl⟩)

theorem Reaches.preserves {rules B Z} (reaches : Reaches (Step rules) B Z)
    (six : rules ⊆ sixRules) : B.Satisfiable ↔ Z.Satisfiable := by
  induction reaches with
  | refl => rfl
  | tail _ step ih =>
    obtain ⟨rule, known, step⟩ := step
    exact ih.trans (preservation _ _ ⟨rule, .tail _ (six known), step⟩)

theorem Successful.satisfiable {B} (h : Successful B) : B.Satisfiable :=
  ⟨[], h, fun _ => true, nofun⟩

theorem success : Success := by
  intro rules B Z covered ends sat
  obtain ⟨F, f, sat⟩ := (ends.1.preserves covered.1).1 sat
  rcases ends.decided covered F f with rfl | empty
  · exact f
  · exact (not_satisfiable empty sat).elim

theorem failure : Failure := by
  refine fun rules B Z covered ends unsat F f => (ends.decided covered F f).resolve_left ?_
  rintro rfl
  exact unsat ((ends.1.preserves covered.1).2 (Successful.satisfiable f))

theorem exists_end {rules} (six : rules ⊆ sixRules) (start : Block) :
    ∃ Z, EndsIn rules start Z := by
  suffices ∀ B, Reaches (Step rules) start B → ∃ Z, EndsIn rules start Z from this _ .refl
  intro B
  induction B using (step_wf six).induction with | h B ih
  intro reaches
  by_cases more : ∃ B', Step rules B B'
  · exact more.elim fun B' step => ih B' step (reaches.tail step)
  · exact ⟨B, reaches, not_exists.1 more⟩

theorem decision : Decision := by
  refine fun rules F covered => ⟨exists_end covered.1 _, fun Z ends => ?_⟩
  have keeps := ends.1.preserves covered.1
  rw [← satisfiable_singleton]
  refine ⟨⟨fun h => keeps.2 h.satisfiable, success _ _ _ covered ends⟩,
    fun h sat => ?_, failure _ _ _ covered ends⟩
  obtain ⟨G, g, sat⟩ := keeps.1 sat
  exact not_satisfiable (h G g) sat

theorem side_conditions_needed : SideConditionsNeeded := by
  let A : Literal := ⟨1, true⟩
  constructor
  · -- Splitting {{A}} gives {{A}} again.
    refine ⟨[[A]], endless_of_invariant (fun B => ∃ F ∈ B, [A] ∈ F ∧ □ ∉ F) ?_ (by simp)⟩
    rintro B ⟨F, f, unit, noEmpty⟩
    have a : A ∈ atoms F := mem_atoms.2 ⟨_, unit, A, .head _, rfl⟩
    exact ⟨_, step_iff.2 ⟨_, .head _, F, f, _,
      List.mem_map_of_mem (List.mem_filter.2 ⟨a, decide_eq_true noEmpty⟩), rfl⟩,
      [A] :: F, .head _, .head _, by simpa using noEmpty⟩
  · -- Splitting {□, {A, B}} adds {A}, which □ subsumes.
    let F : Formula := [□, [A, ⟨2, true⟩]]
    refine ⟨F, endless_of_invariant (fun B => F ∈ B ∨ ([A] :: F) ∈ B) ?_ (by simp)⟩
    rintro B (f | f)
    · exact ⟨_, step_iff.2 ⟨_, .head _, _, f, [[A] :: F, [-A] :: F], by decide, rfl⟩,
        .inr (.head _)⟩
    · exact ⟨_, step_iff.2 ⟨_, .tail _ (.head _), _, f, [F], by decide, rfl⟩, .inl (.head _)⟩

end Derive
