import Derive.Basic

/-! CDCL is sound, terminates, and ends only with an answer. -/
namespace Derive

variable {F N : Formula} {M : Trail} {C : Clause}

@[simp] theorem isTrue_cons {K L mark} : IsTrue ((K, mark) :: M) L ↔ L = K ∨ IsTrue M L := by
  cases mark <;> simp [IsTrue, or_assoc, or_left_comm]

theorem ByResolution.holds {v} (h : ByResolution F C) (sat : Satisfies v F) :
    ∃ L ∈ C, v L.atom = L.positive := by
  induction h with
  | input c => exact sat _ c
  | resolve A _ _ c d => exact resolvent_holds A c d

theorem ByResolution.subset (h : ByResolution F C) : C ⊆ literals F := by
  induction h with
  | input c => exact fun _ l => mem_literals.2 ⟨_, c, l⟩
  | resolve A _ _ c d => exact fun _ l => (mem_resolvent.1 l).elim (c ·.1) (d ·.1)

/-- Each literal was unassigned, and is a decision or has a reason, even if that is forgotten. -/
def Justified (F : Formula) : Trail → Prop
  | [] => True
  | (L, mark) :: M => Justified F M ∧ Unassigned M L ∧ ⟨L.atom, true⟩ ∈ atoms F ∧
    (mark = false → ∃ C, ByResolution F C ∧ IsUnit M C L)

def Invariant (F : Formula) (s : Trail × Formula) :=
  Justified F s.1 ∧ ∀ C ∈ F ++ s.2, ByResolution F C

theorem Justified.earlier : ∀ {later}, Justified F (later ++ M) → Justified F M
  | [], h => h
  | _ :: _, h => h.1.earlier

theorem Justified.propagate {L} (h : Justified F M) (c : ByResolution F C) (unit : IsUnit M C L) :
    Justified F ((L, false) :: M) :=
  let ⟨D, d, l⟩ := mem_literals.1 (c.subset unit.1)
  ⟨h, unit.2.1, mem_atoms.2 ⟨D, d, L, l, rfl⟩, fun _ => ⟨C, c, unit⟩⟩

theorem Invariant.search {s t} (h : Invariant F s) (step : Search F s t) : Invariant F t := by
  obtain ⟨trail, clauses⟩ := h
  cases step with
  | propagate c unit => exact ⟨trail.propagate (clauses _ c) unit, clauses⟩
  | decide atom free => exact ⟨⟨trail, free, atom, nofun⟩, clauses⟩
  | backjump c unit => exact ⟨Justified.propagate trail.earlier.1 (clauses _ c) unit, clauses⟩
  | learn derived =>
    simp only [Invariant, List.forall_mem_append, List.forall_mem_cons] at clauses ⊢
    exact ⟨trail, clauses.1, derived, clauses.2⟩

theorem Reaches.invariant {s} (h : Reaches (Cdcl F) ([], []) s) : Invariant F s := by
  induction h with
  | refl => exact ⟨trivial, fun C c => .input (by simpa using c)⟩
  | tail _ step ih =>
    cases step with
    | search step => exact ih.search step
    | restart => exact ⟨ih.1.earlier, ih.2⟩
    | forget sub =>
      exact ⟨ih.1, fun C c => ih.2 C (List.mem_append.2 ((List.mem_append.1 c).imp_right (sub ·)))⟩

theorem Justified.consistent : ∀ {M}, Justified F M → ∀ L, IsTrue M L → ¬ IsTrue M (-L)
  | [], _, _ => nofun
  | (K, _) :: M, ⟨earlier, ⟨pos, neg⟩, _⟩, L => by
    simp only [isTrue_cons]
    rintro (rfl | l) (n | n)
    · exact neg_ne _ n
    · exact neg n
    · exact neg (by simpa [← n] using l)
    · exact earlier.consistent L l n

/-- Conflict analysis: resolving with reasons, latest first, gives □ or an asserting clause. -/
theorem Justified.analyse (h : Justified F M) (c : ByResolution F C) (conflict : Falsified M C) :
    ∃ D, ByResolution F D ∧ Falsified M D ∧
      (D = □ ∨ ∃ later K earlier, M = later ++ (K, true) :: earlier ∧ IsUnit earlier D (-K)) := by
  induction M generalizing C with
  | nil => exact ⟨C, c, conflict, .inl (List.eq_nil_iff_forall_not_mem.2 (nomatch conflict · ·))⟩
  | cons top M ih =>
    obtain ⟨K, mark⟩ := top
    obtain ⟨earlier, free, -, reason⟩ := h
    have rest (L) (l : L ∈ C) (ne : L ≠ -K) : IsTrue M (-L) :=
      (isTrue_cons.1 (conflict L l)).resolve_left fun e => ne (by simp [← e])
    by_cases asserting : -K ∈ C ∧ mark = true
    · exact ⟨C, c, conflict,
        .inr ⟨[], K, M, by simp [asserting.2], asserting.1, ⟨free.2, by simpa using free.1⟩, rest⟩⟩
    have ⟨E, e, conflict⟩ : ∃ E, ByResolution F E ∧ Falsified M E := by
      by_cases k : -K ∈ C
      · obtain ⟨R, r, unit⟩ := reason (by simpa [k] using asserting)
        exact ⟨_, .resolve K r c, fun L l =>
          (mem_resolvent.1 l).elim (fun h => unit.2.2 L h.1 h.2) fun h => rest L h.1 h.2⟩
      · exact ⟨C, c, fun L l => rest L l fun e => k (e ▸ l)⟩
    obtain ⟨D, d, conflict, shape⟩ := ih earlier e conflict
    exact ⟨D, d, fun L l => isTrue_cons.2 (.inr (conflict L l)), shape.imp_right
      fun ⟨later, J, earlier, e, unit⟩ => ⟨(K, mark) :: later, J, earlier, by simp [e], unit⟩⟩

theorem cdcl_sound : CdclSound := by
  intro F M N reaches
  obtain ⟨trail, clauses⟩ := reaches.invariant
  refine ⟨fun sat => ?_, fun unsat ⟨v, sat⟩ => ?_⟩
  · obtain ⟨v, agrees⟩ := exists_completion trail.consistent
    exact ⟨v, fun C c => (sat C c).imp fun L => .imp_right (agrees L)⟩
  suffices ByResolution F □ by simpa using this.holds sat
  rcases unsat with empty | ⟨⟨C, c, conflict⟩, root⟩
  · exact clauses _ (List.mem_append_right _ empty)
  · obtain ⟨D, d, -, rfl | ⟨_, K, _, e, -⟩⟩ := trail.analyse (clauses C c) conflict
    · exact d
    · exact (root K (by simp [show M = _ from e])).elim

theorem cdcl_answers : CdclAnswers := by
  intro F M N reaches
  obtain ⟨trail, clauses⟩ := reaches.invariant
  refine Classical.or_iff_not_imp_left.2 fun unsatisfied => ?_
  simp only [AnswersSat, Classical.not_forall] at unsatisfied
  obtain ⟨C, c, unsatisfied⟩ := unsatisfied
  by_cases conflict : Falsified M C
  · obtain ⟨D, d, conflict, shape⟩ := trail.analyse (.input c) conflict
    by_cases known : Has N D
    · obtain ⟨E, e, same⟩ := known
      rcases shape with rfl | ⟨later, K, earlier, split, k, free, rest⟩
      · exact .inl (.inl (List.subset_nil.1 same.2 ▸ e))
      · cases (split : M = _)
        exact .inr ⟨_, .backjump (List.mem_append_right _ e)
          ⟨same.1 k, free, fun L l => rest L (same.2 l)⟩⟩
    · exact .inr ⟨_, .learn d conflict known⟩
  · simp only [Falsified, Classical.not_forall] at conflict
    obtain ⟨L, l, notFalse⟩ := conflict
    exact .inr ⟨_, .decide (L := L) (mem_atoms.2 ⟨C, c, L, l, rfl⟩)
      ⟨fun h => unsatisfied ⟨L, l, h⟩, notFalse⟩⟩

/-! Termination: learning uses up one of finitely many clauses, and any other step raises the trail,
read as a number in base 3. Its first digit is the earliest literal: 1 if decided, and else 2. -/

def rank (digits : Nat) : Trail → Nat
  | [] => 0
  | (_, mark) :: M => rank digits M + (if mark then 1 else 2) * 3 ^ (digits - (M.length + 1))

theorem rank_append {n} (later : Trail) (fits : (later ++ M).length ≤ n) :
    rank n (later ++ M) + 3 ^ (n - (later ++ M).length) ≤ rank n M + 3 ^ (n - M.length) := by
  induction later with
  | nil => exact Nat.le_refl _
  | cons top later ih =>
    simp only [List.cons_append, List.length_cons, rank] at fits ⊢
    have := ih (by omega)
    rw [show n - (later ++ M).length = n - ((later ++ M).length + 1) + 1 by omega] at this
    split <;> omega

open Classical in
theorem Justified.length_le_count :
    ∀ {M}, Justified F M → M.length ≤ (atoms F).countP (¬ Unassigned M ·)
  | [], _ => Nat.zero_le _
  | (⟨a, sign⟩, mark) :: M, ⟨earlier, free, atom, _⟩ => by
    refine Nat.lt_of_le_of_lt earlier.length_le_count (countP_lt ?_ atom ?_ ?_)
    · have weaken {K} (h : IsTrue M K) : IsTrue ((⟨a, sign⟩, mark) :: M) K :=
        isTrue_cons.2 (.inr h)
      exact fun _ h => decide_eq_true fun ⟨pos, neg⟩ =>
        of_decide_eq_true h ⟨mt weaken pos, mt weaken neg⟩
    · cases sign <;> simp [Unassigned, Neg.neg]
    · cases sign
      · exact fun h => of_decide_eq_true h ⟨free.2, free.1⟩
      · exact fun h => of_decide_eq_true h free

theorem Justified.length_le (h : Justified F M) : M.length ≤ (atoms F).length :=
  Nat.le_trans h.length_le_count List.countP_le_length

def subsets : Clause → List Clause
  | [] => [[]]
  | L :: C => subsets C ++ (subsets C).map (L :: ·)

theorem filter_mem_subsets (p) (C : Clause) : C.filter p ∈ subsets C := by
  induction C with
  | nil => exact .head _
  | cons L C ih => cases h : p L <;> simp [subsets, h, ih]

def potential (F : Formula) (s : Trail × Formula) : Nat × Nat :=
  ((subsets (literals F)).countP (¬ Has s.2 ·), 3 ^ (atoms F).length - rank (atoms F).length s.1)

theorem Invariant.potential_falls {s t} (h : Invariant F s) (step : Search F s t) :
    Prod.Lex (· < ·) (· < ·) (potential F t) (potential F s) := by
  have positive (k : Nat) : 0 < 3 ^ k := Nat.pow_pos (by decide)
  have raised {M M' N} (h : Justified F M')
      (lt : rank (atoms F).length M < rank (atoms F).length M') :
      Prod.Lex (· < ·) (· < ·) (potential F (M', N)) (potential F (M, N)) := by
    have := rank_append (M := []) M' (by simpa using h.length_le)
    simp only [List.append_nil, rank, List.length_nil, Nat.sub_zero] at this
    have := positive ((atoms F).length - M'.length)
    exact .right _ (by dsimp only; omega)
  have next := (h.search step).1
  cases step with
  | propagate | decide => exact raised next (by simp [rank, positive])
  | @backjump later K M =>
    have := rank_append later h.1.length_le
    have := positive ((atoms F).length - (later ++ (K, true) :: M).length)
    refine raised next ?_
    simp only [rank, List.length_cons, if_true, Bool.false_eq_true, if_false] at *
    omega
  | @learn M N C derived _ new =>
    have same : Same ((literals F).filter (· ∈ C)) C :=
      ⟨fun L l => by simpa using (List.mem_filter.1 l).2,
        fun L l => List.mem_filter.2 ⟨derived.subset l, by simpa⟩⟩
    refine .left _ _ (countP_lt (fun D h => ?_) (filter_mem_subsets (· ∈ C) _) ?_ fun h => ?_)
    · exact decide_eq_true fun ⟨E, e, same⟩ => of_decide_eq_true h ⟨E, .tail _ e, same⟩
    · exact decide_eq_true fun ⟨E, e, sub, sup⟩ => new ⟨E, e, same.2.trans sub, sup.trans same.1⟩
    · exact of_decide_eq_true h ⟨C, .head _, same⟩

theorem cdcl_terminates : CdclTerminates := by
  refine fun F s reaches => not_endless ?_
  have invariant := reaches.invariant
  clear reaches
  induction s using (invImage (potential F) (Prod.lex Nat.lt_wfRel Nat.lt_wfRel)).wf.induction with
  | h s ih => exact ⟨s, fun t step => ih t (invariant.potential_falls step) (invariant.search step)⟩

end Derive
