"""Keeps what was read from files, since a path always means the same contents."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")

# What an entry costs beyond its data, so that tiny ones are bounded too.
ENTRY_BYTES = 4096


class Cache(Generic[Value]):
    """Drops what was used least lately."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self.bytes = 0
        self.entries: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()

    def __contains__(self, key: Hashable) -> bool:
        return key in self.entries

    def get(self, key: Hashable, make: Callable[[], tuple[Value, int]]) -> Value:
        """`make` gives the value and its size in bytes."""
        if key in self.entries:
            self.entries.move_to_end(key)
            return self.entries[key][0]
        value, size = make()
        size += ENTRY_BYTES
        if size <= self.most_bytes:
            self.entries[key] = (value, size)
            self.bytes += size
            while self.bytes > self.most_bytes:
                self.bytes -= self.entries.popitem(last=False)[1][1]
        return value
