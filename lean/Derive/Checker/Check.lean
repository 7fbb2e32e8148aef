import Derive.Basic
import Derive.Checker.Moves

/-! The end record, the whole checker, and its theorem. -/
namespace Derive.Checker

variable {F : Formula}

def isModel (model : List Literal) (F : Formula) : Bool :=
  let members := Std.HashSet.ofList (model.map code)
  let listed (L : Literal) := members.contains (code L)
  model.all (fun L => !listed (-L)) && F.all (·.any listed)

theorem isModel_sound {model} (h : isModel model F) : IsModel model F := by
  have listed {L} : (∃ K ∈ model, code K = code L) ↔ L ∈ model := by
    refine ⟨fun ⟨⟨a, p⟩, mem, e⟩ => ?_, fun mem => ⟨L, mem, rfl⟩⟩
    obtain ⟨b, q⟩ := L
    obtain ⟨rfl, rfl⟩ : a = b ∧ p = q := by cases p <;> cases q <;> simp [code] at e ⊢ <;> omega
    exact mem
  have contains (L) :
      (Std.HashSet.ofList (model.map code)).contains (code L) = decide (L ∈ model) := by
    simp [listed]
  simp only [isModel, contains] at h
  obtain ⟨consistent, satisfies⟩ : (∀ L ∈ model, -L ∉ model) ∧ ∀ C ∈ F, ∃ L ∈ C, L ∈ model := by
    simpa using h
  exact ⟨exists_completion consistent,
    fun v agrees C c => (satisfies C c).imp fun L => .imp_right (agrees L)⟩

/-- Whether the trail satisfies each visible clause. -/
def State.isEmpty (s : State F) : Bool :=
  s.store.table.entries.all fun id entry =>
    !entry.kept || s.hidden.contains id || entry.body.any s.trail.isTrue

def State.confirm (s : State F) : Verdict → Checked Unit
  | .unknown => .ok ()
  | .unsat => require s.store.refuted "it claims failure, but the empty clause was never derived"
  | .sat model =>
    if isModel model F then do
      require s.isEmpty "it claims success, but the formula is not empty"
      s.requireKnown (codes model)
    else .error "the model is contradictory, or makes no literal of some input clause true"

structure Trace where
  atoms : Nat
  moves : List Move
  claim : Verdict

def replay (F : Formula) (atoms : Nat) (moves : List Move) : Checked (State F) :=
  moves.foldlM State.apply (.start F atoms)

/-- The trace's claim, if its moves bear it out. -/
def check (F : Formula) (trace : Trace) : Verdict :=
  match replay F trace.atoms trace.moves >>= (·.confirm trace.claim) with
  | .ok () => trace.claim
  | .error _ => .unknown

theorem State.confirm_sound (s : State F) {claim} (h : s.confirm claim = .ok ()) :
    (claim = .unsat → ¬ Satisfiable F) ∧ ∀ model, claim = .sat model → IsModel model F := by
  refine ⟨?_, fun model => ?_⟩ <;> rintro rfl
  · exact fun sat => by simp [confirm, require, (s.store.sound sat).1] at h
  · simp only [confirm] at h
    split at h
    · exact isModel_sound ‹_›
    · cases h

theorem _root_.Derive.checker_sound : CheckerSound check := by
  intro F trace
  unfold check
  split
  next h =>
    cases replayed : replay F trace.atoms trace.moves <;> rw [replayed] at h
    · cases h
    · exact State.confirm_sound _ h
  next => exact ⟨nofun, nofun⟩

/-! A long trace is not held in memory. These let a program take one move at a time, and their types
say that the verdict is still that of `check`. -/

abbrev Progress (F : Formula) := {s : State F // ∃ atoms moves, replay F atoms moves = .ok s}
abbrev Outcome (F : Formula) := {verdict // ∃ trace, check F trace = verdict}

def Progress.start (F : Formula) (atoms : Nat) : Progress F := ⟨.start F atoms, atoms, [], rfl⟩

def Progress.apply (s : Progress F) (move : Move) : Checked (Progress F) :=
  match h : s.val.apply move with
  | .error fault => .error fault
  | .ok next => .ok ⟨next, by
    obtain ⟨atoms, moves, replayed⟩ := s.property
    refine ⟨atoms, moves ++ [move], ?_⟩
    rw [replay, List.foldlM_append, ← replay, replayed]
    simp [bind, Except.bind, h, pure, Except.pure]⟩

def Progress.finish (s : Progress F) (claim : Verdict) : Checked (Outcome F) :=
  match h : s.val.confirm claim with
  | .error fault => .error fault
  | .ok () => .ok ⟨claim, by
    obtain ⟨atoms, moves, replayed⟩ := s.property
    exact ⟨⟨atoms, moves, claim⟩, by simp [check, replayed, bind, Except.bind, h]⟩⟩

end Derive.Checker
