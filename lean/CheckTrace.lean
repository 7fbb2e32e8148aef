import Derive.TraceFile

/-! `check-trace [FILE]...` prints a line for each trace, or for the one on standard input: SAT,
UNSAT, UNKNOWN if it is valid but unfinished, or REJECTED and why. The exit status is 0 if each is
SAT or UNSAT. -/
open Derive.Checker

def report (stream : IO.FS.Stream) : IO Bool := do
  let (line, verified) := match ← checkStream stream with
    | .ok (.sat _) => ("SAT", true)
    | .ok .unsat => ("UNSAT", true)
    | .ok .unknown => ("UNKNOWN", false)
    | .error reason => (s!"REJECTED {reason}", false)
  IO.println line
  return verified

def main (paths : List String) : IO UInt32 := do
  let verified ← if paths.isEmpty then pure [← report (← IO.getStdin)]
    else paths.mapM fun path => do report (.ofHandle (← IO.FS.Handle.mk ⟨path⟩ .read))
  return if verified.all id then 0 else 1
