"""The activities of VSIDS."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.base.native import Stack, zeros

_CEILING: Final = 1e100


@final
class Activities:
    """A binary heap of atoms, most active first. Its places count from 1, and 0 means absent."""

    def __init__(self, atom_count: i64, decay: float) -> None:
        self.scores: Final = vec[float]([0.0] * (atom_count + 1))
        self.size: i64 = 0
        self._heap: Final = zeros(atom_count + 1)
        self._places: Final = zeros(atom_count + 1)
        self._increment = 1.0
        self._decay: Final = decay

    def top(self) -> i64:
        return i64(self._heap[1])

    def offer(self, atom: i64) -> None:
        if self._places[atom] == 0:
            self.size += 1
            _rise(self._heap, self._places, self.scores, atom, self.size)

    def pop(self) -> None:
        heap, scores, places = self._heap, self.scores, self._places
        places[i64(heap[1])] = 0
        last = i64(heap[self.size])
        size = self.size = self.size - 1
        hole: i64 = 1
        while 2 * hole <= size:
            child = 2 * hole
            if child < size:
                child += i64(scores[i64(heap[child + 1])] > scores[i64(heap[child])])
            if scores[i64(heap[child])] <= scores[last]:
                break
            heap[hole] = heap[child]
            places[i64(heap[hole])] = i32(hole)
            hole = child
        if size:
            heap[hole] = i32(last)
            places[last] = i32(hole)

    def bump(self, atoms: Stack) -> None:
        """Raising the increment stands in for decaying every score."""
        heap, scores, places = self._heap, self.scores, self._places
        for index in range(atoms.size):
            atom = atoms.at(index)
            scores[atom] += self._increment
            if places[atom]:
                _rise(heap, places, scores, atom, i64(places[atom]))
        self._increment /= self._decay
        if self._increment > _CEILING:
            self._increment /= _CEILING
            for atom in range(len(self.scores)):
                self.scores[atom] /= _CEILING


def _rise(heap: vec[i32], places: vec[i32], scores: vec[float], atom: i64, hole: i64) -> None:
    score = scores[atom]
    while hole > 1 and scores[i64(heap[hole >> 1])] < score:
        heap[hole] = heap[hole >> 1]
        places[i64(heap[hole])] = i32(hole)
        hole >>= 1
    heap[hole] = i32(atom)
    places[atom] = i32(hole)
