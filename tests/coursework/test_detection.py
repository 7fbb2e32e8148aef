"""A solver's binary proof is never taken for a derivation written by hand."""

from io import BufferedReader, BytesIO

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from derive.coursework.detection import is_handwritten

numbers = st.lists(st.sampled_from(b"\x02({[|\\&\xb2\x01"), max_size=5).map(bytes)
steps = st.tuples(st.sampled_from([b"a", b"d"]), numbers, st.just(b"\0")).map(b"".join)


@given(st.lists(steps, min_size=1, max_size=6).map(b"".join))
@example(bytes.fromhex("61b2 0104 005c ae01 0061 b401 00b2 015a b001 00"))
def test_a_binary_proof_is_not_text(proof):
    assert not is_handwritten(BufferedReader(BytesIO(proof)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be"])
def test_text_may_begin_as_a_binary_step_does(encoding):
    assert is_handwritten(BufferedReader(BytesIO("a & ~a\nfalse\n".encode(encoding))))
