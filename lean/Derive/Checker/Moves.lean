import Derive.Checker.Store

/-! The seven moves, with the conditions of docs/trace-format.md. Those on the trail and on dropping
keep the current formula true to the calculus. No verdict rests on them, so they need no proof. -/
namespace Derive.Checker

/-- Literals are codes. A witness pairs literals with their images. -/
inductive Move
  | assume (id : Int) (literal : Nat)
  | assign (literal : Nat) (reason : Int)
  | add (id : Int) (kept : Bool) (body : Array Nat) (hints : List Int)
  | drop (id : Int) (hints : List Int) (witness : Array Nat)
  | undo (level : Int)
  | declare (atom : Int)
  | introduce (id : Int) (kept : Bool) (body : Array Nat) (hints : List Int)
      (witness : Array (Nat × Nat))

/-- What `undo` has to revert, for one level. -/
structure Level where
  trailSize : Nat
  added : List Nat := []
  hidden : List Nat := []

structure State (F : Formula) where
  store : Store F
  atoms : Nat
  lastId : Nat
  trail : Assignment := .reset {}
  /-- By true literal, above level 0. -/
  reasons : Std.HashMap Nat Int := {}
  hidden : Std.HashSet Nat := {}
  /-- The highest comes first. -/
  levels : List Level := []
  level : Nat := 0

@[macro_inline] def require (condition : Bool) (fault : String) : Checked Unit :=
  if condition then .ok () else .error fault

/-- The bodies of the visible clauses. -/
@[inline] def visible (table : Table) (hidden : Std.HashSet Nat) : Lookup := fun id => do
  let entry ← table.find id
  require (entry.kept && !hidden.contains id.toNat) s!"the hint {id} is not another kept clause"
  return entry.body

/-- Where the clause is false, making the literals true must mend it, and break no other. -/
def checkRepair (table : Table) (hidden : Std.HashSet Nat) (trail : Assignment) (body : Array Nat)
    (literals : Array Nat) (hints : List Int) : Checked Assignment := do
  let ω ← literals.foldlM (·.map · 0) ({} : Witness)
  require (ω.satisfies body && !literals.any trail.isFalse)
    "the witness is false or not in the clause"
  let trail := trail.falsify body
  if body.any trail.isTrue then return trail
  let shortened (id : Nat) := table.entries[id]?.any fun D => D.kept && D.body.any (ω.image · == 1)
  let clause (id : Nat) := if hidden.contains id then none else table.entries[id]?.map (·.body)
  checkImages (visible table hidden) clause ω trail hints (table.holding ω.endangered shortened)

def checkImplied (table : Table) (hidden : Std.HashSet Nat) (trail : Assignment) (body : Array Nat)
    (hints : List Int) : Checked Assignment := do
  let (conflict, trail) ← refute (visible table hidden) trail body hints
  require conflict "the hints do not show that the other clauses imply the clause"
  return trail

namespace State

variable {F : Formula}

def start (F : Formula) (atoms : Nat) : State F := { store := .load F, atoms, lastId := F.length }

@[inline] def requireKnown (s : State F) (literals : Array Nat) : Checked Unit :=
  require (literals.all fun l => 0 < l / 2 && l / 2 ≤ s.atoms)
    "a literal is not one of the formula's"

@[inline] def requireUnassigned (s : State F) (l : Nat) : Checked Unit := do
  s.requireKnown #[l]
  require (!s.trail.isTrue l && !s.trail.isFalse l) "the literal already has a value"

@[inline] def findUnhidden (s : State F) (id : Int) : Checked Entry := do
  require (!s.hidden.contains id.toNat) s!"clause {id} has been dropped"
  s.store.table.find id

/-- Stores a clause under a new id, by one of the store's two ways. -/
@[inline] def storing (s : State F) (id : Int) (kept : Bool)
    (insert : Store F → Checked (Store F)) : Checked (State F) := do
  require (s.lastId < id) s!"the id {id} is not above all earlier ids"
  let note (top : Level) := { top with added := id.toNat :: top.added }
  let levels := if kept then s.levels.modifyHead note else s.levels
  return { s with store := ← insert s.store, lastId := id.toNat, levels }

def assume (s : State F) (id : Int) (l : Nat) : Checked (State F) := do
  s.requireKnown #[l]
  let top : Level := { trailSize := s.trail.stack.size }
  let unit : Entry := { global := #[l, negate l], body := #[l], guard := #[negate l] }
  let s := { s with levels := top :: s.levels, level := s.level + 1 }
  s.storing id true (·.add id.toNat unit [])

def assign (s : State F) (l : Nat) (reason : Int) : Checked (State F) := do
  s.requireUnassigned l
  let { body, .. } ← s.findUnhidden reason
  require (body.contains l && s.trail.forces body l)
    s!"the literal is not the only one of clause {reason} that is not false"
  let reasons := s.reasons.insert l (if s.level = 0 then 0 else reason)
  return { s with trail := s.trail.suppose l, reasons }

def add (s : State F) (id : Int) (kept : Bool) (body : Array Nat) (hints : List Int) :
    Checked (State F) := do
  s.requireKnown body
  let guard ← if kept && s.level > 0 then do
      let cited ← hints.mapM s.store.table.find
      let guards := cited.foldl (·.insertMany ·.guard) ({} : Std.HashSet Nat)
      pure (body.foldl (·.erase ·) guards).toArray
    else pure #[]
  let global := if guard.isEmpty then body else body ++ guard
  s.storing id kept (·.add id.toNat { global, body, guard, kept } hints)

def introduce (s : State F) (id : Int) (kept : Bool) (body : Array Nat) (hints : List Int)
    (pairs : Array (Nat × Nat)) : Checked (State F) := do
  require (s.level = 0) "a clause can be introduced only while nothing is assumed"
  s.requireKnown (body ++ (pairs.map (·.2)).filter (· > 1))
  pairs.forM (s.requireUnassigned ·.1)
  let ω ← pairs.foldlM (fun ω (l, image) => ω.map l image) ({} : Witness)
  let members := Std.HashSet.ofArray body
  require (!body.any (members.contains <| negate ·)) s!"clause {id} is a tautology"
  s.storing id kept (·.introduce id.toNat { global := body, kept } ω hints)

def drop (s : State F) (id : Int) (hints : List Int) (witness : Array Nat) : Checked (State F) := do
  let { body, kept, .. } ← s.findUnhidden id
  unless kept do
    require (!body.any fun l => s.trail.isTrue l && s.reasons[l]? == some id)
      s!"lemma {id} is a reason"
    return { s with store := s.store.erase id.toNat }
  s.requireKnown witness
  let id := id.toNat
  let size := s.trail.stack.size
  let hidden := s.hidden.insert id
  let trail ← if witness.isEmpty then checkImplied s.store.table hidden s.trail body hints
    else checkRepair s.store.table hidden s.trail body witness hints
  let trail := trail.retract size
  match s.levels with
  | [] => return { s with trail, hidden := hidden.erase id, store := s.store.erase id }
  | top :: below =>
    return { s with trail, hidden, levels := { top with hidden := id :: top.hidden } :: below }

def leaveLevel (s : State F) : State F :=
  match s.levels with
  | [] => s
  | top :: levels =>
    { s with
      store := top.added.foldl .erase s.store
      trail := s.trail.retract top.trailSize
      hidden := top.hidden.foldl .erase s.hidden
      levels
      level := s.level - 1 }

def apply (s : State F) : Move → Checked (State F)
  | .assume id l => s.assume id l
  | .assign l reason => s.assign l reason
  | .add id kept body hints => s.add id kept body hints
  | .drop id hints witness => s.drop id hints witness
  | .introduce id kept body hints witness => s.introduce id kept body hints witness
  | .undo level => do
    require (0 ≤ level && level < s.level) "the level is not below the current one"
    return (s.level - level.toNat).repeat leaveLevel s
  | .declare atom => do
    require (atom = s.atoms + 1) "the atom is not the next new one"
    return { s with atoms := s.atoms + 1 }

end State
end Derive.Checker
