"""Reads `cargo metadata`, and prints each Rust version that a published crate promises, with its crates."""

import json
import sys
from collections import defaultdict

if __name__ == "__main__":
    options: dict[str, list[str]] = defaultdict(list)
    for package in json.load(sys.stdin)["packages"]:
        if package["publish"] != []:
            options[f"{package['rust_version']}.0"] += ["--package", package["name"]]
    for version, selection in sorted(options.items()):
        print(version, *selection)
    sys.exit(None if options else "the workspace publishes no crate")
