"""Checks the HTML of `cargo doc`, in the folder that the argument names.

Each crate's front page, and each public type and trait, needs an example that is tested
and asserts something. No page may point into the manual, which docs.rs does not have.
"""

import html
import re
import sys
from collections.abc import Iterator
from pathlib import Path

CRATES = ["prost_aip", "prost_aip_build", "prost_aip_http", "prost_aip_sqlx"]

TYPE_LINK = re.compile(r'href="((?:\w+/)*(?:struct|enum|union|type|trait)\.\w+\.html)"')
# An item's own text, without that of its methods.
DESCRIPTION = re.compile(r'<details class="toggle top-doc".*?</details>', re.DOTALL)
# An example that is `ignore`d, or meant to fail, has a further class.
EXAMPLE = re.compile(r'<div class="example-wrap"><pre class="rust .*?</pre>', re.DOTALL)
ASSERTION = re.compile(r"\bassert\w*!")
COMMENT_OR_TAG = re.compile(r'<span class="comment">.*?</span>|<[^>]*>', re.DOTALL)
# In text or as a link's target, but not as a part of another site's address.
MANUAL_PATH = re.compile(r"(?<![\w/.-])(?:\.\.?/)*docs/[\w./-]*")


def has_example(page: str) -> bool:
    description = DESCRIPTION.search(page)
    examples = EXAMPLE.findall(description.group()) if description else []
    return any(ASSERTION.search(COMMENT_OR_TAG.sub("", code)) for code in examples)


def faults(folder: Path) -> Iterator[str]:
    # all.html lists the items that are public and not hidden.
    types = TYPE_LINK.findall((folder / "all.html").read_text(encoding="utf-8"))
    if not types:
        yield f"{folder.name}/all.html lists no types; has rustdoc's HTML changed?"
    for name in ["index.html", *types]:
        if not has_example((folder / name).read_text(encoding="utf-8")):
            yield f"{folder.name}/{name} has no tested example with an assertion"
    # Only the sources show that an example is not run.
    for source in sorted((folder.parent / "src" / folder.name).rglob("*.html")):
        if re.search(r"```.*\bno_run\b", source.read_text(encoding="utf-8")):
            yield f"{source.relative_to(folder.parent)} has an example that is not run"
    for page in sorted(folder.rglob("*.html")):
        text = html.unescape(page.read_text(encoding="utf-8"))
        for path in sorted(set(MANUAL_PATH.findall(text))):
            yield f"{page.relative_to(folder.parent)} points at {path}"


if __name__ == "__main__":
    found = [fault for crate in CRATES for fault in faults(Path(sys.argv[1], crate))]
    sys.exit("\n".join(found) or None)
