"""Message definitions: the bag's own where it has them, else those of standard ROS 2."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from vector_observer.errors import InputError, require
from vector_observer.logs import limits
from vector_observer.logs.bags.containers.storage import Topic

SEQUENCE = -1

_MAX_DEPTH = 32
_MAX_FIELDS = 100_000
_IDL_HEADING = re.compile(r"^=+\nIDL: .*\n", re.MULTILINE)


class Field(NamedTuple):
    """A field with all that lies below it. A whole message is a field without a name."""

    name: str
    type: str  # a message type, or a primitive such as float64
    length: int | None  # None: a single value; SEQUENCE: the message says how many
    members: tuple[Field, ...]

    def below(self, path: str = "") -> Iterator[tuple[str, Field]]:
        """This field and all those in it, with their dotted paths."""
        yield path, self
        for member in self.members:
            yield from member.below(join(path, member.name))


def join(*names: str) -> str:
    return ".".join(name for name in names if name)


def layout(topic: Topic) -> Field:
    """The layout of a topic's messages."""
    if topic.encoding not in ("cdr", "ros1"):
        raise InputError(
            f"{topic.name} is encoded as {topic.encoding!r}; only CDR and ROS 1 are read"
        )
    limits.check_size(f"the definition of {topic.type}", len(topic.definition), limits.DEFINITION)
    return _layout(topic.type, topic.definition, topic.encoding)


@lru_cache(maxsize=256)
def _layout(name: str, definition: str, encoding: str) -> Field:
    typesys = require("rosbags.typesys", "tools")
    store = typesys.Stores.ROS1_NOETIC if encoding == "ros1" else typesys.Stores.ROS2_JAZZY
    types = _parse(typesys, name, definition) if definition.strip() else {}
    budget = iter(range(_MAX_FIELDS))

    def build(field: str, kind: str, length: int | None, depth: int) -> Field:
        if depth > _MAX_DEPTH or next(budget, None) is None:
            raise InputError(f"the definition of {name} is nested without end")
        if kind not in types:
            types.update({**typesys.get_typestore(store).fielddefs, **types})
        if kind not in types:
            raise InputError(f"the bag does not define the message type {kind}")
        members = []
        for member, (node, details) in types[kind][1]:
            count = None
            if node.name in ("ARRAY", "SEQUENCE"):
                count = details[1] if node.name == "ARRAY" else SEQUENCE
                node, details = details[0]
            if node.name == "NAME":
                members.append(build(member, details, count, depth + 1))
            elif encoding == "cdr" or member != "structure_needs_at_least_one_member":
                members.append(Field(member, details[0], count, ()))
        return Field(field, kind, length, tuple(members))

    return build("", name, None, 0)


def _parse(typesys: Any, name: str, definition: str) -> dict[str, Any]:
    types: dict[str, Any] = {}
    try:
        if re.search(r"^\s*module\s+\w+\s*\{", definition, re.MULTILINE):
            for text in filter(str.strip, _IDL_HEADING.split(definition)):
                types.update(typesys.get_types_from_idl(text))
        else:
            types.update(typesys.get_types_from_msg(definition, name))
    except Exception as error:  # The parser has no single error for text that is not a definition.
        raise InputError(f"the bag's definition of {name} is corrupt") from error
    return types
