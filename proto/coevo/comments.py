"""The comments of the .proto files, which the generated code leaves out.

They are read from the files themselves, which are installed beside that code.
"""

import functools
import re
from importlib import resources

_BLOCK = re.compile(r"(message|enum|service|oneof) (\w+) \{")
_MEMBER = re.compile(r"rpc (\w+)|(?:.* )?(\w+) = \d+")
_PACKAGE = "coevo.v1"


def comment_on(full_name: str) -> str:
    """The comment above a message, enum, service or one of their members, as one line.

    An enum's value goes by the enum's name and its own: `coevo.v1.Method.METHOD_AUTO`.
    """
    return _all_comments().get(full_name, "")


@functools.cache
def _all_comments() -> dict[str, str]:
    comments: dict[str, str] = {}
    for file in resources.files(_PACKAGE).iterdir():
        if file.name.endswith(".proto"):
            comments |= _comments_in(file.read_text(encoding="utf-8"))
    return comments


def _comments_in(text: str) -> dict[str, str]:
    comments = {}
    scopes = [_PACKAGE]
    above: list[str] = []
    for line in map(str.strip, text.splitlines()):
        if line.startswith("//"):
            above.append(line.removeprefix("//").strip())
            continue
        if block := _BLOCK.match(line):
            name = f"{scopes[-1]}.{block[2]}"
            comments[name] = " ".join(above)
            # The fields of a oneof belong to its message.
            scopes.append(scopes[-1] if block[1] == "oneof" else name)
        elif member := _MEMBER.match(line):
            comments[f"{scopes[-1]}.{member[1] or member[2]}"] = " ".join(above)
        if line.endswith("}"):
            scopes.pop()
        above = []
    return comments
