"""Checks that each link between our Markdown files leads somewhere, and that the guide is short."""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

GUIDE = Path("docs/guide")
# As `wc -w` counts them, code included.
MAX_GUIDE_WORDS = 10_000
FENCED = re.compile(r"^ *```.*?^ *```$", re.MULTILINE | re.DOTALL)
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]*)(?:#([^)]*))?\)")


def prose(page: Path) -> str:
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> Iterator[str]:
    """As GitHub makes them."""
    seen: Counter[str] = Counter()
    for heading in HEADING.findall(prose(page)):
        anchor = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def faults(pages: list[Path]) -> Iterator[str]:
    linked = set()
    for page in pages:
        for path, anchor in LINK.findall(prose(page)):
            target = page.parent / path if path else page
            if path:
                linked.add(target.resolve())
            if not target.exists():
                yield f"{page}: there is no {path}"
            elif anchor and anchor not in anchors(target):
                yield f"{page}: {target.name} has no heading for #{anchor}"
    for page in pages:
        if page.parts[0] == "docs" and page.resolve() not in linked:
            yield f"{page}: no page links to it"
    guide = [page for page in pages if page.parent == GUIDE]
    words = sum(len(page.read_text(encoding="utf-8").split()) for page in guide)
    if not 0 < words <= MAX_GUIDE_WORDS:
        yield f"{GUIDE} has {words} words, and may have {MAX_GUIDE_WORDS}"


if __name__ == "__main__":
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.md"]
    names = subprocess.check_output(command, encoding="utf-8").splitlines()
    sys.exit("\n".join(faults([Path(it) for it in names if Path(it).exists()])) or None)
