"""Checks that imports run one way, and that one file uses what prost hides."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]

# A folder may use only those before it.
ORDERS = {
    "http/src": "wire api json request response documents call service layer",
    "runtime/src": "error name message mask validate update methods list sql client",
    "protoc-gen-rust-aip/src": "descriptors api lint openapi model emit messages",
}
# `Message`'s provided methods call the later folders.
WAY_BACK = ("message", "typed")
FORBIDDEN = {
    ("openapi", "lint"),
    ("model", "lint"),
    ("model", "openapi"),
    ("emit", "lint"),
    ("emit", "openapi"),
    ("emit", "descriptors"),
}
ENCODING = Path("runtime/src/message/encoding.rs")

COMMENT = re.compile(r"^\s*//.*", re.MULTILINE)
USE = re.compile(r"^\s*(pub\S* )?use ([^;]+);", re.MULTILINE)
INLINE_PATH = re.compile(r"(?<![$\w:])(?:crate|super)(?:::\w+)+")


def leaves(tree: str, prefix: Module = ()) -> Iterator[Module]:
    """Yields each path of a `use` tree."""
    head, brace, rest = tree.partition("{")
    path = prefix + tuple(
        p for p in re.findall(r"\w+", head.split(" as ")[0]) if p != "self"
    )
    if not brace:
        yield path
        return
    depth, part = 0, ""
    for character in rest.rpartition("}")[0] + ",":
        depth += (character == "{") - (character == "}")
        if character != "," or depth > 0:
            part += character
        elif part.strip():
            yield from leaves(part, path)
            part = ""


def absolute(path: Module, module: Module) -> Module:
    if path[:1] == ("super",):
        return absolute(path[1:], module[:-1])
    return path[1:] if path[:1] == ("crate",) else module + path


def imports(root: Path) -> dict[Module, set[Module]]:
    """For each file, the files that define what it uses."""
    paths: dict[Module, list[Module]] = {}
    exports: dict[Module, Module] = {}
    for file in root.rglob("*.rs"):
        parts = file.relative_to(root).with_suffix("").parts
        module = tuple(part for part in parts if part not in ("mod", "lib"))
        text = COMMENT.sub("", file.read_text(encoding="utf-8"))
        inline = INLINE_PATH.findall(USE.sub("", text))
        paths[module] = [absolute(tuple(path.split("::")), module) for path in inline]
        for public, tree in USE.findall(text):
            for path in (absolute(leaf, module) for leaf in leaves(tree)):
                if not public:
                    paths[module].append(path)
                elif (exported := (*module, path[-1])) != path:
                    exports[exported] = path

    def home(path: Module) -> Module:
        length = max(n for n in range(len(path) + 1) if path[:n] in paths)
        return (
            home(exports[item])
            if (item := path[: length + 1]) in exports
            else path[:length]
        )

    return {
        module: {home(path) for path in used} - {module, ()}
        for module, used in paths.items()
    }


def faults(root: str, order: list[str]) -> Iterator[str]:
    graph = imports(Path(root))
    for folder in order:
        if (folder,) not in graph:
            yield f"{root} has no folder {folder}"
    for user, used in graph.items():
        for other in used:
            pair = f"{root}: {'::'.join(user)} uses {'::'.join(other)}"
            if user < other and user in graph[other]:
                yield f"{pair}, which uses it too"
            if user and user != WAY_BACK and user[0] in order and other[0] in order:
                is_later = order.index(other[0]) > order.index(user[0])
                if is_later or (user[0], other[0]) in FORBIDDEN:
                    yield f"{pair}, against the order of the folders"


def uses_of_hidden_items() -> Iterator[str]:
    for root in [*ORDERS, "sqlx/src"]:
        for file in Path(root).rglob("*.rs"):
            text = COMMENT.sub("", file.read_text(encoding="utf-8"))
            if file != ENCODING and re.search(r"\bprost::(\{[^;]*\b)?encoding", text):
                yield f"{file} uses prost::encoding, which only {ENCODING} may"


if __name__ == "__main__":
    found = [
        fault for root, order in ORDERS.items() for fault in faults(root, order.split())
    ]
    found += uses_of_hidden_items()
    sys.exit("\n".join(sorted(found)) or None)
