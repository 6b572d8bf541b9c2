"""Makes the curl calls of docs/reference/http.md against the server that is the argument."""

import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SHOWN_ADDRESS = "localhost:8080"
CALL = re.compile(r"^\$ curl (.*)\n(.*)", re.MULTILINE)
# No settings file and no proxy.
CURL = ["curl", "--disable", "--noproxy", "*", "--no-progress-meter", "-m", "60"]


def compare(command: str, shown: str, answer: str) -> None:
    """In what the manual shows, `…` stands for any text within a line."""
    if not re.fullmatch(".*".join(map(re.escape, shown.split("…"))), answer):
        sys.exit(f"{command}\nthe manual shows {shown}\nthe answer was   {answer}")


def check(address: str, call: str, shown: str) -> None:
    if SHOWN_ADDRESS not in call:
        sys.exit(f"curl {call}\ndoes not call {SHOWN_ADDRESS}")
    command = CURL + shlex.split(call.replace(SHOWN_ADDRESS, address))
    compare(f"curl {call}", shown, subprocess.check_output(command, encoding="utf-8"))


@contextmanager
def serving(command: list[str]) -> Iterator[tuple[str, str]]:
    """Runs a server. Gives the first line that it prints, and the address in that."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            first_line = server.stdout.readline().rstrip() if server.stdout else ""
            address = re.search(r"127\.0\.0\.1:\d+", first_line)
            if not address:
                sys.exit(f"the server printed no address: {first_line!r}")
            yield first_line, address[0]
        finally:
            server.kill()


def main(program: str) -> None:
    calls = CALL.findall(Path("docs/reference/http.md").read_text(encoding="utf-8"))
    if not calls:
        sys.exit("docs/reference/http.md has no curl calls")
    with serving([program, "--address", "127.0.0.1:0"]) as (_, address):
        for call, shown in calls:
            check(address, call, shown)
    print(f"{len(calls)} calls got the answers that the manual shows")


if __name__ == "__main__":
    main(sys.argv[1])
