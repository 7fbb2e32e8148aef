import Derive.Calculus.Decision
import Derive.Cdcl
import Derive.Checker.Check
