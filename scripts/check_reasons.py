"""Checks that the table of errors has just the reasons that the source gives.

A reason reaches an error through many helpers and constants, so this does not look for calls. Every
string literal in capitals counts as a reason, unless `OTHER_WORDS` says that it is not one.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

PAGE = Path("docs/reference/errors.md")
HEADER = "| Reason | Code | From | When |"
# By their names in the column "From".
SOURCES = {
    "runtime": Path("runtime/src"),
    "sqlx": Path("sqlx/src"),
    "http": Path("http/src"),
    "generated": Path("protoc-gen-rust-aip/src/emit"),
}
CODES = """CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS
    PERMISSION_DENIED RESOURCE_EXHAUSTED FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED
    INTERNAL UNAVAILABLE DATA_LOSS UNAUTHENTICATED"""
# It spells out the name of each code.
FILE_OF_CODES = "http/src/response/failure.rs"
# Literals that are no reasons: words of SQL and of filters, PostgreSQL's codes, and other names.
OTHER_WORDS = """BEGIN BETWEEN BLOB CASE CONTAINS ENDSWITH EQUALS EXISTS FALSE GLOB ILIKE INTEGER
    LIKE MATCHES NULL REAL STARTSWITH TEXT TRUE P0001 XX001 XX002
    DESCRIPTORS ETAG FILE_DESCRIPTOR_SET HEAD JSON NULL_VALUE OUT_DIR"""

TOKEN = re.compile(
    r"""(?P<comment>//[^\n]*|/\*.*?\*/)
    |'(?:\\.|[^\\'])'
    |\br(?P<hashes>\#*)"(?P<raw>.*?)"(?P=hashes)
    |"(?P<plain>(?:\\.|[^\\"])*)"
    """,
    re.DOTALL | re.VERBOSE,
)
CAPITALS = re.compile(r"[A-Z][A-Z0-9_]{3,}")
TEST_MODULE = re.compile(
    r"^#\[cfg\(test\)\]\nmod \w+ \{.*?^\}", re.DOTALL | re.MULTILINE
)
# These three match the code that comes before a literal, with its white space removed.
COMPARISON = re.compile(r'(?:[=!]=|matches!\([^,;]*,(?:"\w+"\|)*|\.contains\()$')
AFTER_CODE = re.compile(r"Code::(\w+),$")
AFTER_INVALID = re.compile(r"\b(?:invalid|Refusal::unknown)\($")
ROW = re.compile(r"\| `(\w+)` \| (?:`(\w+)`|any)[^|]* \| ([\w, ]+) \| \S.* \|")


class Use(NamedTuple):
    """A literal in capitals."""

    word: str
    crate: str
    file: str
    line: int
    # The gRPC code, if it is written beside the literal.
    code: str | None
    # False where the source only asks whether an error has this reason.
    is_given: bool


def code_in(before: str) -> str | None:
    if found := AFTER_CODE.search(before):
        return re.sub(r"(?<=.)(?=[A-Z])", "_", found[1]).upper()
    return "INVALID_ARGUMENT" if AFTER_INVALID.search(before) else None


def uses_in(crate: str, file: Path) -> Iterator[Use]:
    def blank(found: re.Match[str]) -> str:
        return "\n" * found[0].count("\n")

    text = TEST_MODULE.sub(blank, file.read_text(encoding="utf-8"))
    text = TOKEN.sub(lambda it: blank(it) if it["comment"] else it[0], text)
    for token in TOKEN.finditer(text):
        word, start = token["plain"] or token["raw"] or "", token.start()
        if CAPITALS.fullmatch(word):
            before = re.sub(
                r"(?<=\W)\s+|\s+(?=\W|$)", "", text[max(start - 200, 0) : start]
            )
            line, is_given = (
                text.count("\n", 0, start) + 1,
                not COMPARISON.search(before),
            )
            yield Use(word, crate, file.as_posix(), line, code_in(before), is_given)


def is_reason(use: Use) -> bool:
    if use.file == FILE_OF_CODES and use.word in CODES.split():
        return False
    return use.code is not None or use.word not in OTHER_WORDS.split()


def rows() -> Iterator[str]:
    """The lines of the table, below its header."""
    _, _, rest = PAGE.read_text(encoding="utf-8").partition(f"\n{HEADER}\n")
    yield from rest.partition("\n\n")[0].splitlines()[1:]


def faults(uses: list[Use]) -> Iterator[str]:
    # For each reason and crate, its codes. `None` stands for "any".
    listed: defaultdict[tuple[str, str], set[str | None]] = defaultdict(set)
    names = []
    for row in rows():
        if not (cells := ROW.fullmatch(row)):
            yield f"{PAGE}: this row is not of the form {HEADER}: {row}"
            continue
        reason, code, crates = cells[1], cells[2], cells[3]
        names.append(reason)
        if code and code not in CODES.split():
            yield f"{PAGE}: {reason} has {code}, which is no gRPC code"
        for crate in crates.split(", "):
            if code in listed[reason, crate]:
                yield f"{PAGE}: {reason} from {crate} is listed twice"
            listed[reason, crate].add(code)
    if names != sorted(names):
        yield f"{PAGE}: the rows are not sorted by reason"

    given: defaultdict[tuple[str, str], set[str | None]] = defaultdict(set)
    for use in filter(is_reason, uses):
        place, key = f"{use.file}:{use.line}", (use.word, use.crate)
        if not use.is_given:
            if use.word not in names:
                yield f"{place}: it looks for {use.word}, which is not in {PAGE}"
            continue
        given[key].add(use.code)
        if key not in listed:
            yield (
                f"{place}: {PAGE} has no row for {use.word} from {use.crate}; "
                "if it is no reason, add it to OTHER_WORDS"
            )
        elif use.code and use.code not in listed[key]:
            yield f"{place}: {PAGE} has no row for {use.word} with the code {use.code}"

    for (reason, crate), codes in listed.items():
        if (reason, crate) not in given:
            yield f"{PAGE}: {crate} does not give {reason}"
        elif None not in given[reason, crate] and codes - given[reason, crate]:
            yield f"{PAGE}: {crate} gives {reason} with another code"


if __name__ == "__main__":
    files = [
        (crate, it)
        for crate, root in SOURCES.items()
        for it in sorted(root.rglob("*.rs"))
    ]
    found = [use for crate, file in files for use in uses_in(crate, file)]
    sys.exit("\n".join(faults(found)) or None)
