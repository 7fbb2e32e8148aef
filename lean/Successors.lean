import Lean.Data.Json
import Derive.Spec

/-! Runs the rules of the specification, so that they can be compared with the Python ones. For each
line of input, a block in JSON, it prints the blocks that follow it by each rule. -/
open Lean Derive

instance : FromJson Derive.Literal := ⟨fun json => json.getInt?.map fun n => ⟨n.natAbs, n > 0⟩⟩
instance : ToJson Derive.Literal := ⟨fun L => toJson (if L.positive then L.atom else -L.atom : Int)⟩

def named : List (String × Rule) :=
  ["binary-resolution", "one-literal", "pure-literal", "subsumption", "clean-up", "splitting",
    "resolution"].zip (binaryResolution :: sixRules)

def main : IO Unit := do
  let input ← IO.getStdin
  repeat
    let line ← input.getLine
    if line.isEmpty then break
    let block : Block ← IO.ofExcept (Json.parse line >>= fromJson?)
    let found := named.map fun (name, rule) => (name, toJson (successors rule block))
    IO.println (Json.mkObj found).compress
