import Lean.Data.Json.Parser
import Lean.Data.Json.Printer
import Derive.Checker.Check

/-! Reads a trace file, a line at a time. Nothing here is proved. A verdict rests on
`readInput` alone, since the theorem holds whatever the moves are taken to be. -/
namespace Derive.Checker
open Lean (Json)

def integer : Json → Checked Int
  | .num ⟨n, 0⟩ => if n.natAbs < 2 ^ 31 then .ok n else .error s!"{n} has more than 31 bits"
  | _ => .error "a whole number is expected"

/-- The file numbers atoms from 1, and `Literal` from 0. -/
def literal (json : Json) : Checked Literal := do
  let n ← integer json
  require (n != 0) "0 is not a literal"
  return ⟨n.natAbs - 1, n > 0⟩

@[inline] def many {α} (one : Json → Checked α) (json : Json) : Checked (Array α) := do
  (← json.getArr?).mapM one

def clause (json : Json) : Checked Clause := Array.toList <$> many literal json
def coded (json : Json) : Checked Nat := code <$> literal json
def hints (json : Json) : Checked (List Int) := Array.toList <$> many integer json

def isKept : Json → Checked Bool
  | .str "kept" => .ok true
  | .str "learned" | .str "auxiliary" => .ok false
  | _ => .error "the role is unknown"

def pair : Json → Checked (Nat × Nat)
  | .arr #[atom, image] => do
    require ((← integer atom) > 0) "a witness maps atoms, not negations"
    let image ← if let .bool value := image then pure (!value).toNat else coded image
    return (← coded atom, image)
  | _ => .error "an atom and its image are expected"

def move (version : Int) (json : Json) : Checked Move := do
  match version, (← json.getArr?).toList with
  | _, [.str "assign", l, reason] => return .assign (← coded l) (← integer reason)
  | _, [.str "assume", id, l] => return .assume (← integer id) (← coded l)
  | _, [.str "add", id, role, body, ids] =>
    return .add (← integer id) (← isKept role) (← many coded body) (← hints ids)
  | _, [.str "undo", level] => return .undo (← integer level)
  | _, [.str "drop", id, ids] => return .drop (← integer id) (← hints ids) #[]
  | _, [.str "drop", id, ids, l@(.num _)] => return .drop (← integer id) (← hints ids) #[← coded l]
  | 2, [.str "drop", id, ids, ls] => return .drop (← integer id) (← hints ids) (← many coded ls)
  | 2, [.str "declare", atom] => return .declare (← integer atom)
  | 2, [.str "introduce", id, role, body, ids, ω] =>
    let body ← many coded body
    return .introduce (← integer id) (← isKept role) body (← hints ids) (← many pair ω)
  | _, _ => throw "this is none of the moves"

def field (record : Json) (key : String) : Checked Json :=
  (record.getObjVal? key).mapError fun _ => s!"the key '{key}' is missing"

def claim (record : Json) : Checked Verdict := do
  match ← field record "end", ← field record "result", ← field record "model" with
  | .str "successful", .str "SAT", model => .sat <$> clause model
  | .str "unsuccessful", .str "UNSAT", .null => return .unsat
  | _, .str "UNKNOWN", .null => return .unknown
  | _, _, _ => throw "the result or the model does not fit the reason"

/-- It fails with the place and the reason. -/
abbrev Reader := ExceptT String <| ReaderT IO.FS.Stream <| StateRefT Nat IO

@[inline] def here {α} (result : Checked α) : Reader α :=
  match result with
  | .ok value => pure value
  | .error reason => do throw s!"line {← get}: {reason}"

partial def nextRecord? : Reader (Option Json) := do
  let line ← (← read).getLine
  if line.isEmpty then return none
  modify (· + 1)
  if line.all Char.isWhitespace then nextRecord? else some <$> here (Json.parse line)

def nextRecord : Reader Json := do
  (← nextRecord?).getDM (here (throw "the trace is cut off here, before its end record"))

structure Input where
  version : Int
  atoms : Nat
  formula : Formula

def readInput : Reader Input := do
  let header ← nextRecord
  let (version, named, atoms, count) ← here do
    let version ← integer (← field header "version")
    require ((← field header "format") == "derive-trace" && (version = 1 || version = 2))
      "this is not the header of a trace of version 1 or 2"
    let (named, atoms) ← match ← field header "atoms" with
      | .arr names => pure (true, names.size)
      | count => (false, ·) <$> count.getNat?
    return (version, named, atoms, ← (← field header "clauses").getNat?)
  let mut clauses := #[]
  for id in [1:count + 1] do
    let record ← nextRecord
    clauses := clauses.push <| ← here do
      require ((← integer (← field record "id")) = id) s!"input clause {id} should be here"
      let C ← clause (← field record "input")
      require (C.all (·.atom < atoms)) "a literal is not one of the header's"
      return C
  -- An assignment takes memory for each atom, so a short file must not claim very many.
  here <| require (named || atoms ≤ clauses.foldl (· + ·.length + 1) (2 ^ 20))
    "the header counts far more atoms than occur"
  return { version, atoms, formula := clauses.toList }

/-- `steps` counts the steps so far, and `moves` the moves since the last of them. -/
partial def readMoves {F} (version : Int) (s : Progress F) (steps moves : Nat) :
    Reader (Outcome F) := do
  let record ← nextRecord
  if (record.getObjVal? "end").isOk then
    let outcome ← here do
      require ((← integer (← field record "steps")) = steps) s!"there were {steps} steps"
      s.finish (← claim record)
    if (← nextRecord?).isSome then here (throw "there is more after the end record")
    return outcome
  let (s, moves) ← here do
    (← (← field record "moves").getArr?).foldlM (init := (s, moves)) fun (s, done) json =>
      match move version json >>= s.apply with
      | .ok s => .ok (s, done + 1)
      | .error reason => .error s!"step {steps + 1}, move {done + 1}: {reason}"
  match record.getObjVal? "step" with
  | .error _ => readMoves version s steps moves
  | .ok number =>
    here do require ((← integer number) = steps + 1) s!"step {steps + 1} should be here"
    readMoves version s (steps + 1) 0

def checkStream (stream : IO.FS.Stream) : IO (Checked Verdict) :=
  let reader : Reader Verdict := do
    let { version, atoms, formula } ← readInput
    let outcome : Outcome formula ← readMoves version (.start formula atoms) 0 0
    return outcome.val
  (reader.run.run stream).run' 0

end Derive.Checker
