"""Containers of machine integers for the compiled modules."""

from typing import final

from librt.vecs import extend, vec
from mypy_extensions import i32, i64


def zeros(count: i64) -> vec[i32]:
    return vec[i32]([0] * count)


def packed(items: list[int]) -> vec[i32]:
    return vec[i32](items)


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

    def to_list(self) -> list[int]:
        return [int(self.items[index]) for index in range(self.size)]


def is_compiled() -> bool:
    return not hasattr(zeros, "__code__")
