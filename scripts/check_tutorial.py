"""Follows docs/guide/tutorial.md in the empty folder that is the argument.

A block after "… in `PATH`:" is a file. A `console` block has commands, each followed by
what it prints. Any other block fails the check, so that none goes untested.
So does a server that is too long.

More arguments are a client. It runs in place of the page's calls, with the server's URL.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from check_curl import check, compare, serving

CHECKOUT = Path(__file__).resolve().parent.parent
# The page's server gets a free port in place of this one.
SHOWN_ADDRESS = "127.0.0.1:8080"
ANY_PORT = "127.0.0.1:0"
# For all the files in `src`, with their empty lines and comments.
MAX_SERVER_LINES = 25
BLOCK = re.compile(r"([^\n]*)\n\n```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_LEAD = re.compile(r" in `([\w/]+\.\w+)`:$")


class Reader:
    """Does what the page says. `servers` stops the server at the end."""

    def __init__(self, servers: ExitStack) -> None:
        self.servers = servers
        self.address = ANY_PORT
        self.calls = 0

    def read(self, lead: str, language: str, text: str) -> None:
        if language == "console" and text.startswith("$ "):
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                self.run(command, shown.rstrip("\n"))
        elif path := FILE_LEAD.search(lead):
            self.write(Path(path[1]), text)
        else:
            sys.exit(f"the block after {lead!r} is neither a file nor commands")

    def write(self, path: Path, text: str) -> None:
        text = text.replace("CHECKOUT", str(CHECKOUT))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text.replace(SHOWN_ADDRESS, self.address), encoding="utf-8")
        if path.name == "Cargo.toml":
            # The workspace's versions, which are pinned.
            shutil.copy(CHECKOUT / "Cargo.lock", path.parent)

    def run(self, command: str, shown: str) -> None:
        print(f"$ {command}", flush=True)
        words = shlex.split(command)
        if words[0] == "cd":
            os.chdir(words[1])
        elif words[0] == "curl":
            check(self.address, command.removeprefix("curl "), shown)
            self.calls += 1
        elif SHOWN_ADDRESS in shown:
            # `cargo run` becomes the server, so stopping the one process is enough.
            line, self.address = self.servers.enter_context(serving(words))
            compare(command, shown.replace(SHOWN_ADDRESS, self.address), line)
        else:
            answer = subprocess.check_output(words, encoding="utf-8")
            compare(command, shown, answer.rstrip("\n"))


def check_length(blocks: list[tuple[str, str, str]]) -> None:
    lines = sum(
        text.count("\n")
        for lead, _, text in blocks
        if (path := FILE_LEAD.search(lead)) and path[1].startswith("src/")
    )
    if not 0 < lines <= MAX_SERVER_LINES:
        sys.exit(f"the server has {lines} lines, and may have {MAX_SERVER_LINES}")


def main(folder: str, client: list[str]) -> None:
    page = (CHECKOUT / "docs/guide/tutorial.md").read_text(encoding="utf-8")
    blocks = BLOCK.findall(page)
    if 2 * len(blocks) != page.count("```"):
        sys.exit("each block needs an empty line before it, and a one-word language")
    check_length(blocks)
    os.chdir(folder)
    with ExitStack() as servers:
        reader = Reader(servers)
        for block in blocks:
            reader.read(*block)
            if client and reader.address != ANY_PORT:
                sys.exit(subprocess.call([*client, f"http://{reader.address}"]))
    if not reader.calls:
        sys.exit("docs/guide/tutorial.md has no curl calls")
    print(f"{len(blocks)} blocks did what the tutorial says")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
