"""Containers of machine integers for the compiled modules."""

from typing import Final, final

from librt.strings import BytesWriter
from librt.vecs import extend, vec
from mypy_extensions import i32, i64, u8

from derive.base.pulse import pulse

_MINUS: Final = 0x2D
_ZERO: Final = 0x30


def zeros(count: i64) -> vec[i32]:
    pulse(count)
    return vec[i32]([0] * count)


def packed(items: list[int]) -> vec[i32]:
    return vec[i32](items)


def put(items: vec[i32], index: i64, item: i64) -> None:
    """`self.items[index] = item` counts a reference. Passing a Final attribute here does not."""
    items[index] = i32(item)


def prefetch_i32(items: vec[i32], index: i64) -> None:
    """The item will be read soon. setup.py makes this the processor's hint, which cannot fail."""


def prefetch_i64(items: vec[i64], index: i64) -> None:
    """The same."""


def write_decimal(out: BytesWriter, number: i64) -> None:
    if number < 0:
        out.append(_MINUS)
        number = -number
    first: i64 = len(out)
    while number > 9:
        out.append(u8(_ZERO + number % 10))
        number //= 10
    out.append(u8(_ZERO + number))
    last: i64 = len(out) - 1
    while first < last:
        digit = out[first]
        out[first] = out[last]
        out[last] = digit
        first += 1
        last -= 1


def grown(items: vec[i32], length: i64) -> vec[i32]:
    """The items, padded with zeros to at least `length`. Growth is geometric."""
    return extend(items, zeros(max(length - len(items), len(items) >> 1)))


@final
class Stack:
    """A list of 32-bit integers that keeps its memory when it shrinks.

    Only `items[:size]` means anything. A hot loop may bind `items` to a local until the next push.
    """

    def __init__(self) -> None:
        self.items = zeros(16)
        self.size: i64 = 0

    def push(self, item: i64) -> None:
        size = self.size
        if size == len(self.items):
            self.reserve(1)
        self.items[size] = i32(item)
        self.size = size + 1

    def pop(self) -> i64:
        self.size -= 1
        return i64(self.items[self.size])

    def at(self, index: i64) -> i64:
        return i64(self.items[index])

    def put(self, index: i64, item: i64) -> None:
        self.items[index] = i32(item)

    def top(self) -> i64:
        return i64(self.items[self.size - 1])

    def clear(self) -> None:
        self.size = 0

    def reserve(self, room: i64) -> None:
        """Makes sure that `items` has `room` cells beyond `size`."""
        if self.size + room > len(self.items):
            self.items = grown(self.items, self.size + room)

    def refill(self, items: list[int]) -> "Stack":
        self.size = 0
        for item in items:
            self.push(item)
        return self

    def holds(self, item: i64) -> bool:
        for index in range(self.size):
            if self.at(index) == item:
                return True
        return False

    def extend(self, other: "Stack") -> None:
        self.reserve(other.size)
        items, source, size = self.items, other.items, self.size
        for index in range(other.size):
            items[size + index] = source[index]
        self.size = size + other.size

    def copy(self, other: "Stack") -> None:
        self.size = 0
        self.extend(other)

    def reverse(self) -> None:
        items = self.items
        for low in range(self.size >> 1):
            high = self.size - 1 - low
            items[low], items[high] = items[high], items[low]

    def to_list(self) -> list[int]:
        return [int(self.items[index]) for index in range(self.size)]


@final
class Marks:
    """A set of small integers that is emptied in time proportional to its size."""

    def __init__(self, end: i64) -> None:
        self.flags: Final = vec[u8]([0] * end)
        self.members: Final = Stack()

    def has(self, item: i64) -> bool:
        return self.flags[item] != 0

    def add(self, item: i64) -> bool:
        """Tells whether the item is new."""
        if self.flags[item]:
            return False
        self.flags[item] = 1
        self.members.push(item)
        return True

    def clear(self) -> None:
        flags, members = self.flags, self.members.items
        for index in range(self.members.size):
            flags[i64(members[index])] = 0
        self.members.size = 0

    def cut_back(self, size: i64) -> None:
        """Keeps the oldest members."""
        while self.members.size > size:
            self.flags[self.members.pop()] = 0


@final
class Worklist:
    """A set of integers from 0 that gives up its least member first: a binary heap."""

    def __init__(self) -> None:
        self._heap: Final = Stack()
        self._queued = vec[u8]()

    def is_empty(self) -> bool:
        return self._heap.size == 0

    def least(self) -> i64:
        return self._heap.at(0)

    def copy_to(self, target: Stack, most: i64) -> None:
        for index in range(min(self._heap.size, most)):
            target.push(self._heap.at(index))

    def add(self, item: i64) -> None:
        if item >= len(self._queued):
            self._queued = extend(self._queued, vec[u8]([0] * (item + 16)))
        if self._queued[item]:
            return
        self._queued[item] = 1
        self._heap.push(item)
        self._sift_up(self._heap.size - 1, item)

    def pop(self) -> i64:
        least = self.least()
        self._queued[least] = 0
        last = self._heap.pop()
        heap, size = self._heap.items, self._heap.size
        hole: i64 = 0
        while 2 * hole + 1 < size:
            child = 2 * hole + 1
            if child + 1 < size and heap[child + 1] < heap[child]:
                child += 1
            heap[hole] = heap[child]
            hole = child
        self._sift_up(hole, last)
        return least

    def clear(self) -> None:
        while self._heap.size:
            self._queued[self._heap.pop()] = 0

    def _sift_up(self, hole: i64, item: i64) -> None:
        heap = self._heap.items
        while hole and i64(heap[(hole - 1) >> 1]) > item:
            heap[hole] = heap[(hole - 1) >> 1]
            hole = (hole - 1) >> 1
        heap[hole] = i32(item)


@final
class Random:
    """Lehmer's generator, which gives the same numbers on every platform, compiled or not."""

    def __init__(self, seed: int) -> None:
        self._state: i64 = pow(16807, seed % 2147483646 * 7919 + 104729, 2147483647)

    def below(self, end: i64) -> i64:
        """A number from 0 to `end` - 1, where `end` is at most 2 ** 31."""
        self._state = self._state * 48271 % 2147483647
        return self._state * end >> 31

    def shuffle(self, stack: Stack) -> None:
        for index in range(1, stack.size):
            other = self.below(index + 1)
            item = stack.at(index)
            stack.put(index, stack.at(other))
            stack.put(other, item)


def is_compiled() -> bool:
    return not hasattr(zeros, "__code__")
