"""The programs that `lake build` makes in lean/."""

from derive.verified.building import PACKAGE

BUILT = PACKAGE / ".lake" / "build" / "bin"
CHECK_TRACE, SUCCESSORS = BUILT / "check-trace", BUILT / "successors"
