"""Runs schemathesis on the orders server that is the argument, from the document it serves.

The document leaves objects open, so that an API can grow. Here they are closed, and a field that
the document does not name fails. Every operation must also succeed at least once.
"""

import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

from check_curl import serving

SEED = os.environ.get("SEED", "1")
EXAMPLES = os.environ.get("EXAMPLES", "20")
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]
# 501 is `UNIMPLEMENTED`, the answer to a field that the store does not support.
CONFIG = 'checks.not_a_server_error.expected-statuses = ["2xx", "3xx", "4xx", "501"]'
KEY = secrets.token_hex(16)
AUTHORIZATION = f"Bearer {KEY}"


def call(url: str, body: object = None, method: str | None = None) -> Any:  # noqa: ANN401
    data = None if body is None else json.dumps(body).encode()
    headers = {"Authorization": AUTHORIZATION, "Content-Type": "application/json"}
    request = Request(url, data, headers, method=method)
    with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
        return json.load(response)


def close_objects(document: dict[str, Any]) -> None:
    for schema in document["components"]["schemas"].values():
        if "properties" in schema:
            schema.setdefault("additionalProperties", False)
            # For a message in an `Any`.
            schema["patternProperties"] = {"^@type$": {"type": "string"}}


def add_examples(url: str, number: int, operation: dict[str, Any]) -> None:
    """Random names would only ever get 404, so each operation gets resources of its own."""
    customer, order = f"c{number}", {"product": "Tea", "quantity": 2}
    orders = f"customers/{customer}/orders"
    secret = {"displayName": "Ann", "paymentToken": "secret"}
    call(f"{url}/v1/customers?customerId={customer}", secret)
    if operation["summary"] != "DeleteCustomer":
        call(f"{url}/v1/{orders}?orderId=first", {**order, "labels": {"gift": "yes"}})
    if operation["summary"] == "UndeleteOrder":
        call(f"{url}/v1/{orders}/first", method="DELETE")
    export = call(f"{url}/v1/{orders}:export", {})["name"]
    examples = {
        "customer": customer,
        "order": "first",
        "operations_id": export.removeprefix("operations/"),
        "names": [f"{orders}/first"],
        "query": "tea",
    }
    for parameter in operation["parameters"]:
        if parameter.get("name") in examples:
            parameter["example"] = examples[parameter["name"]]
    bodies = {
        "CreateCustomer": secret,
        "CreateOrder": order,
        "ShipOrder": {"trackingCode": "T1"},
    }
    if body := operation.get("requestBody"):
        example = bodies.get(operation["summary"], {})
        body["content"]["application/json"]["example"] = example


def run(url: str, folder: Path) -> list[tuple[str, str, int]]:
    """Gives the method, the path and the status of each call that schemathesis made."""
    program = Path(sys.executable).with_name("schemathesis")
    (folder / "schemathesis.toml").write_text(CONFIG, encoding="utf-8")
    options = {
        "url": url,
        "header": f"Authorization: {AUTHORIZATION}",
        "checks": ",".join(CHECKS),
        "seed": SEED,
        "max-examples": EXAMPLES,
        "phases": "examples,coverage,fuzzing",
        "generation-database": "none",
        "suppress-health-check": "all",
        "warnings": "off",
        "report-har-path": "calls.har",
    }
    arguments = [f"--{name}={value}" for name, value in options.items()]
    command = [str(program), "run", "openapi.json", *arguments]
    if subprocess.call(command, cwd=folder, env={**os.environ, "no_proxy": "*"}):
        sys.exit("schemathesis failed")
    entries = json.loads((folder / "calls.har").read_bytes())["log"]["entries"]
    calls = ((it["request"], it["response"]["status"]) for it in entries)
    return [(it["method"], urlsplit(it["url"]).path, status) for it, status in calls]


def main(program: str) -> None:
    os.environ["ORDERS_KEYS"] = f"staff={KEY}"
    server = serving([program, "--address", "127.0.0.1:0"])
    with server as (_, address), tempfile.TemporaryDirectory() as folder:
        url = f"http://{address}"
        document = call(f"{url}/openapi.json")
        close_objects(document)
        operations = [
            (method.upper(), path, operation)
            for path, item in document["paths"].items()
            for method, operation in item.items()
        ]
        for number, (_, _, operation) in enumerate(operations):
            add_examples(url, number, operation)
        Path(folder, "openapi.json").write_text(json.dumps(document), encoding="utf-8")
        calls = run(url, Path(folder))
    succeeded = [f"{method} {path}" for method, path, status in calls if status == 200]
    for method, path, operation in operations:
        pattern = re.compile(method + " " + re.sub(r"\{\w+\}", "[^/:]+", path))
        if not any(map(pattern.fullmatch, succeeded)):
            sys.exit(f"no call of {operation['operationId']} succeeded")
    print(f"{len(succeeded)} of {len(calls)} calls succeeded, some of each operation")


if __name__ == "__main__":
    main(sys.argv[1])
