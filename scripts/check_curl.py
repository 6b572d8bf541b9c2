"""Makes the curl calls of docs/http.md against the server that is the argument."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

SHOWN_ADDRESS = "localhost:8080"
CALL = re.compile(r"^\$ curl (.*)\n(.*)", re.MULTILINE)
# No settings file and no proxy.
CURL = ["curl", "--disable", "--noproxy", "*", "--no-progress-meter", "-m", "60"]


def check(address: str, call: str, shown: str) -> None:
    if SHOWN_ADDRESS not in call:
        sys.exit(f"curl {call}\ndoes not call {SHOWN_ADDRESS}")
    command = CURL + shlex.split(call.replace(SHOWN_ADDRESS, address))
    answer = subprocess.check_output(command, encoding="utf-8")
    if not re.fullmatch(".*".join(map(re.escape, shown.split("…"))), answer):
        sys.exit(f"curl {call}\nthe manual shows {shown}\nthe server sent  {answer}")


def main(program: str) -> None:
    calls = CALL.findall(Path("docs/http.md").read_text(encoding="utf-8"))
    if not calls:
        sys.exit("docs/http.md has no curl calls")
    command = [program, "--address", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            first_line = server.stdout.readline() if server.stdout else ""
            address = re.search(r"127\.0\.0\.1:\d+", first_line)
            if not address:
                sys.exit(f"the server printed no address: {first_line!r}")
            for call, shown in calls:
                check(address[0], call, shown)
        finally:
            server.kill()
    print(f"{len(calls)} calls got the answers that the manual shows")


if __name__ == "__main__":
    main(sys.argv[1])
