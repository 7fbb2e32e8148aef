/-! Literals as codes, and a partial assignment that can be taken back.

The codes are the kernel's: 0 is true, 1 is false, and each atom has the next two. -/
namespace Derive.Checker

@[inline] def negate (l : Nat) : Nat := if l % 2 = 0 then l + 1 else l - 1

theorem negate_negate (l : Nat) : negate (negate l) = l := by
  unfold negate; split <;> split <;> omega

structure Valuation where
  holds : Nat → Bool
  holds_true : holds 0
  holds_negate : ∀ l, holds (negate l) = !holds l

def Valuation.Satisfies (τ : Valuation) (clause : Array Nat) := ∃ l ∈ clause, τ.holds l

structure Assignment where
  flags : Array Bool := #[]
  stack : Array Nat := #[]
  listed : ∀ l, flags[l]? = some true → l ∈ stack := by simp

namespace Assignment

@[inline] def isTrue (a : Assignment) (l : Nat) : Bool := a.flags[l]?.getD false
@[inline] def isFalse (a : Assignment) (l : Nat) : Bool := a.isTrue (negate l)

@[inline] private def padded (flags : Array Bool) (l : Nat) : Array Bool :=
  if l < flags.size then flags else flags ++ Array.replicate (l + 1) false

def suppose (a : Assignment) (l : Nat) : Assignment :=
  if a.isTrue l then a else
    { flags := (padded a.flags l).setIfInBounds l true
      stack := a.stack.push l
      listed := by have := a.listed; unfold padded; grind }

/-- Keeps the first `size` literals. -/
def retract (a : Assignment) (size : Nat) : Assignment :=
  if h : size < a.stack.size then
    retract (size := size)
      { flags := a.flags.setIfInBounds a.stack[a.stack.size - 1] false
        stack := a.stack.pop
        listed := fun l flag => by
          obtain ⟨i, hi, rfl⟩ := Array.getElem_of_mem (a.listed l (by grind))
          exact Array.mem_iff_getElem.2 ⟨i, by grind, by simp⟩ }
  else a
termination_by a.stack.size
decreasing_by simp; omega

/-- Only the constant is true. -/
def reset (a : Assignment) : Assignment := (a.retract 0).suppose 0

def falsify (a : Assignment) (clause : Array Nat) : Assignment :=
  clause.foldl (fun a l => a.suppose (negate l)) a

def Within (a : Assignment) (τ : Valuation) := ∀ l ∈ a.stack.toList, τ.holds l
def Precedes (a b : Assignment) := a.stack.toList <+: b.stack.toList

variable {a b : Assignment} {τ : Valuation} {l : Nat}

theorem Within.of_true (h : a.Within τ) (t : a.isTrue l) : τ.holds l :=
  h l (by simpa using a.listed l (by simpa [isTrue, Option.getD_eq_iff] using t))

theorem Within.of_false (h : a.Within τ) (f : a.isFalse l) : ¬ τ.holds l := by
  simpa [τ.holds_negate] using h.of_true f

theorem Within.suppose (h : a.Within τ) (holds : τ.holds l) : (a.suppose l).Within τ := by
  unfold Assignment.suppose; split
  · exact h
  · simpa [Within, or_imp, forall_and, holds] using h

theorem Within.falsify {clause} (h : a.Within τ) (falsified : ¬ τ.Satisfies clause) :
    (a.falsify clause).Within τ :=
  Array.foldl_induction (fun _ (b : Assignment) => b.Within τ) h fun i _ h => h.suppose <| by
    have : ¬ τ.holds clause[i] := fun holds => falsified ⟨_, by simp, holds⟩
    simpa [τ.holds_negate] using this

theorem precedes_suppose : a.Precedes (a.suppose l) := by
  unfold suppose Precedes; split <;> simp

theorem precedes_falsify {clause} : a.Precedes (a.falsify clause) :=
  Array.foldl_induction (fun _ b => a.Precedes b) (List.prefix_refl _)
    fun _ _ h => h.trans precedes_suppose

theorem stack_retract {size} : (a.retract size).stack.toList = a.stack.toList.take size := by
  fun_induction retract with
  | case1 a h ih => simp [ih, List.dropLast_eq_take, List.take_take]; omega
  | case2 a h => exact (List.take_of_length_le (by simpa using h)).symm

theorem Within.retract (h : a.Within τ) (later : a.Precedes b) :
    (b.retract a.stack.size).Within τ := by
  rw [Within, stack_retract, ← Array.length_toList, ← List.prefix_iff_eq_take.1 later]
  exact h

theorem within_reset : a.reset.Within τ :=
  Within.suppose (by simp [Within, stack_retract]) τ.holds_true

end Assignment
end Derive.Checker
