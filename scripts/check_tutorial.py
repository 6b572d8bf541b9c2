"""Follows docs/guide, page by page, in the empty folder that is the argument.

A block after "… in `PATH`…:" is a file, or a change to it if it is a `diff`. One after
"Add this to `PATH`:" is appended. A `console` block has commands, each followed by what
it prints. Any other block fails the check, so that none goes untested. So does a
tutorial whose server is too long, or is not the one in the README.

More arguments are a client. It runs in place of the tutorial's calls, with the server's
URL. Without one, run this under scripts/with-postgres.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from check_curl import CURL, compare

CHECKOUT = Path(__file__).resolve().parent.parent
GUIDE = CHECKOUT / "docs/guide"
# A page's server gets a free port in place of this one.
SHOWN_ADDRESS = "127.0.0.1:8080"
CURL_ADDRESS = "localhost:8080"
ANY_PORT = "127.0.0.1:0"
SHOWN_DATABASE = "postgres://USER:PASSWORD@HOST/DATABASE"
INSTALL = "cargo install --locked --features tonic --path CHECKOUT/protoc-gen-rust-aip"
# For all the tutorial's files in `src`, with their empty lines and comments.
MAX_SERVER_LINES = 25
BLOCK = re.compile(r"([^\n]*)\n\n```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_LEAD = re.compile(r"(\bin|Add this to) `([\w/.]+\.\w+)`(?:, .*)?:$")
NEXT_PAGE = re.compile(r"^Next: \[.*?\]\((\w+\.md)\)", re.MULTILINE)


class Block(NamedTuple):
    lead: str
    language: str
    text: str


class Reader:
    """Does what the pages say. `tools` is a folder on the PATH."""

    def __init__(self, tools: Path) -> None:
        self.start = Path.cwd()
        self.tools = tools
        self.server: subprocess.Popen[str] | None = None
        self.address = ANY_PORT
        self.operation = ""
        self.blocks = 0

    def read_page(self, page: Path) -> None:
        """A section whose heading ends in "instead" is followed in a copy."""
        for section in page.read_text(encoding="utf-8").split("\n## "):
            if section.partition("\n")[0].endswith(" instead"):
                with chdir(shutil.copytree(".", self.start / "instead")):
                    self.read_all(section)
            else:
                self.read_all(section)

    def read_all(self, text: str) -> None:
        for block in blocks_of(text):
            self.read(block)

    def read(self, block: Block) -> None:
        lead, language, text = block
        self.blocks += 1
        if language == "console" and text.startswith("$ "):
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                self.run(command, shown.rstrip("\n"))
        elif found := FILE_LEAD.search(lead):
            path = Path(found[2])
            address = ANY_PORT if path.parts[0] == "src" else self.address
            text = text.replace("CHECKOUT", str(CHECKOUT))
            text = text.replace(SHOWN_ADDRESS, address)
            if language == "diff":
                text = patched(path.read_text(encoding="utf-8"), text)
            elif found[1] != "in":
                text = path.read_text(encoding="utf-8") + "\n" + text
            write(path, text)
        else:
            sys.exit(f"the block after {lead!r} is neither a file nor commands")

    def run(self, command: str, shown: str) -> None:
        print(f"$ {command}", flush=True)
        words = [it.replace("CHECKOUT", str(CHECKOUT)) for it in shlex.split(command)]
        if words[:2] == ["cargo", "new"]:
            self.stop_server()
            os.chdir(self.start)
        if words[0] == "cd":
            os.chdir(words[1])
        elif command == f"export DATABASE_URL={SHOWN_DATABASE}":
            os.environ["DATABASE_URL"] = database_url()
        elif command == INSTALL:
            shutil.copy(build_plugin(), self.tools)
        elif words[0] == "curl":
            compare(command, shown, self.call(words[1:]))
        elif SHOWN_ADDRESS in shown:
            line = self.start_server(words)
            compare(command, shown.replace(SHOWN_ADDRESS, self.address), line)
        else:
            done = subprocess.run(
                words, stdout=subprocess.PIPE, encoding="utf-8", check=False
            )
            if done.returncode:
                sys.exit(f"{done.stdout}{command} failed")
            answer = done.stdout.rstrip("\n")
            if words[:2] == ["cargo", "test"]:
                answer = answer.rpartition("\n")[2]
            compare(command, shown, answer)

    def call(self, arguments: list[str]) -> str:
        """`OPERATION` stands for the name of the last operation in an answer."""
        if not any(it.startswith(CURL_ADDRESS) for it in arguments):
            sys.exit(f"that does not call {CURL_ADDRESS}")
        arguments = [
            it.replace(CURL_ADDRESS, self.address).replace("OPERATION", self.operation)
            for it in arguments
        ]
        answer = subprocess.check_output(CURL + arguments, encoding="utf-8")
        if operation := re.search(r"operations/\w+", answer):
            self.operation = operation[0]
        return answer

    def start_server(self, command: list[str]) -> str:
        """Gives the first line that it prints."""
        self.stop_server()
        self.server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        line: str = self.server.stdout.readline() if self.server.stdout else ""
        address = re.search(r"127\.0\.0\.1:\d+", line)
        if not address:
            sys.exit(f"the server printed no address: {line!r}")
        self.address = address[0]
        return line.rstrip()

    def stop_server(self) -> None:
        """`cargo run` becomes the server, so stopping the one process is enough."""
        if self.server:
            self.server.kill()
            self.server.communicate()
        self.server, self.address = None, ANY_PORT

    def check_shutdown(self) -> None:
        if not self.server:
            sys.exit("the last page left no server running")
        self.server.terminate()
        if self.server.wait(timeout=60):
            sys.exit("the last page's server did not stop gracefully")


def blocks_of(text: str) -> list[Block]:
    blocks = [Block(*it) for it in BLOCK.findall(text)]
    if 2 * len(blocks) != text.count("```"):
        sys.exit("each block needs an empty line before it, and a one-word language")
    return blocks


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    if path.name == "Cargo.toml":
        # The workspace's versions, which are pinned.
        shutil.copy(CHECKOUT / "Cargo.lock", path.parent)


def patched(text: str, diff: str) -> str:
    for hunk in diff.split("@@\n"):
        lines = hunk.splitlines(keepends=True)
        old = "".join(line[1:] for line in lines if line[0] != "+")
        new = "".join(line[1:] for line in lines if line[0] != "-")
        if text.count(old) != 1:
            sys.exit(f"this change must fit exactly one place:\n{hunk}")
        text = text.replace(old, new)
    return text


def database_url() -> str:
    settings = dict(it.split("=") for it in os.environ["TEST_POSTGRES"].split())
    return "postgres://{user}:{password}@{host}:{port}/{dbname}".format(**settings)


def build_plugin() -> str:
    """As examples/buf/generate does, so that one build serves both."""
    command = "cargo build --quiet --package prost-aip-build --features tonic"
    words = [*command.split(), "--message-format", "json-render-diagnostics"]
    lines = subprocess.check_output(words, cwd=CHECKOUT).splitlines()
    return next(str(path) for it in lines if (path := json.loads(it).get("executable")))


def pages() -> Iterator[Path]:
    """In the order of their links to the next."""
    unread = set(GUIDE.iterdir())
    page = GUIDE / "tutorial.md"
    while page in unread:
        unread.remove(page)
        yield page
        if link := NEXT_PAGE.search(page.read_text(encoding="utf-8")):
            page = GUIDE / link[1]
    if unread:
        sys.exit(f"no page leads to {', '.join(sorted(it.name for it in unread))}")


def check_server(tutorial: list[Block]) -> None:
    files = {path[2]: it.text for it in tutorial if (path := FILE_LEAD.search(it.lead))}
    lines = sum(it.count("\n") for path, it in files.items() if path.startswith("src/"))
    if not 0 < lines <= MAX_SERVER_LINES:
        sys.exit(f"the server has {lines} lines, and may have {MAX_SERVER_LINES}")
    readme = (CHECKOUT / "README.md").read_text(encoding="utf-8")
    if f"```rust,ignore\n{files['src/main.rs']}```" not in readme:
        sys.exit("README.md must show the tutorial's src/main.rs as it is")


def follow(reader: Reader, client: list[str]) -> None:
    tutorial = blocks_of((GUIDE / "tutorial.md").read_text(encoding="utf-8"))
    check_server(tutorial)
    if client:
        for block in tutorial:
            reader.read(block)
            if reader.server:
                sys.exit(subprocess.call([*client, f"http://{reader.address}"]))
        sys.exit("the tutorial starts no server")
    for page in list(pages()):
        print(f"-- {page.name}", flush=True)
        reader.read_page(page)
    reader.check_shutdown()
    print(f"{reader.blocks} blocks did what the guide says")


def main(folder: str, client: list[str]) -> None:
    os.chdir(folder)
    with TemporaryDirectory() as tools:
        path = [tools, str(CHECKOUT / ".tools/bin"), os.environ["PATH"]]
        os.environ["PATH"] = os.pathsep.join(path)
        reader = Reader(Path(tools))
        try:
            follow(reader, client)
        finally:
            reader.stop_server()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
