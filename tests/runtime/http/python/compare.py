"""Compares the layer with `json_format`, both ways, and with its OpenAPI document.

The test in `python.rs` runs this with a descriptor set and the document, and makes a call for each
line that it prints.
"""

import json
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import cases
import jsonschema_rs
from google.protobuf import descriptor_pb2, json_format, message_factory, text_format
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.message import Message
from messages import fill, scrambled

SEEDS = int(os.environ.get("SEEDS", "200"))
POOL = DescriptorPool()
failures: list[str] = []
schemas: dict[str, jsonschema_rs.Validator] = {}


def call(message: Message, body: str, answer: bytes, **style: bool) -> dict[str, Any]:
    query = "?$alt=json;enum-encoding=int" if style.get("numbers") else ""
    target = f"/{message.DESCRIPTOR.name}{query}"
    order = {"target": target, "body": body, "answer": list(answer), **style}
    print(json.dumps(order), flush=True)
    reply: dict[str, Any] = json.loads(input())
    return reply


def python_json(message: Message, **style: bool) -> str:
    return json_format.MessageToJson(
        message,
        always_print_fields_with_no_presence=style.get("defaults", False),
        preserving_proto_field_name=style.get("proto_names", False),
        use_integers_for_enums=style.get("numbers", False),
        descriptor_pool=POOL,
        sort_keys=True,
    )


def parsed(like: Message, text: str) -> Message:
    return json_format.Parse(text, type(like)(), descriptor_pool=POOL)


def is_alike(ours: object, theirs: object) -> bool:
    """Floats may have other digits. Parsing them back shows whether they are exact."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return ours.keys() == theirs.keys() and all(
            is_alike(ours[it], theirs[it]) for it in ours
        )
    if isinstance(ours, list) and isinstance(theirs, list):
        return len(ours) == len(theirs) and all(map(is_alike, ours, theirs))
    if isinstance(ours, float) and isinstance(theirs, int | float):
        return math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=2e-45)
    # Asked for enums as numbers, Python writes 0 for a `NullValue` too.
    return ours == theirs or (ours is None and theirs == 0)


def check_reading(what: str, text: str, expected: Message, **style: bool) -> None:
    reply = call(expected, text, b"", **style)
    got = type(expected).FromString(bytes(reply["request"]))
    if reply["status"] != 200 or python_json(got) != python_json(expected):
        failures.append(f"reading {what}: {reply['body']}")


def check_writing(what: str, like: Message, encoded: bytes, **style: bool) -> None:
    reply = call(like, "", encoded, **style)
    try:
        theirs = python_json(type(like).FromString(encoded), **style)
    except (ValueError, json_format.Error):
        # Two valid durations can merge into an invalid one.
        if reply["status"] != 500:
            failures.append(f"writing {what} should fail")
        return
    ours = reply["body"]
    if not style.get("proto_names"):
        errors = schemas[like.DESCRIPTOR.full_name].iter_errors(json.loads(ours))
        failures.extend(f"the schema refuses {what}: {it.message}" for it in errors)
    if not is_alike(json.loads(ours), json.loads(theirs)):
        failures.append(f"writing {what}: {ours[:600]}")
    elif python_json(parsed(like, ours)) != python_json(parsed(like, theirs)):
        failures.append(f"writing {what} is not exact")


def bodies(like: Message, table: cases.Table) -> Iterator[str]:
    fields = like.DESCRIPTOR.fields_by_name
    for names, values in table:
        for name in names:
            field = fields.get(name) or fields.get(f"optional_{name}")
            assert field or like.DESCRIPTOR.name.endswith("2"), name
            if field:
                yield from (f'{{"{field.json_name}":{value}}}' for value in values)


def check_cases(like: Message) -> None:
    accepted = [*bodies(like, cases.ACCEPTED), *cases.ACCEPTED_BODIES]
    for field in like.DESCRIPTOR.fields:
        if field.name == "repeated_value":
            # Python cannot parse this one.
            check_reading(field.name, '{"repeatedValue":null}', like)
            continue
        values = ["null", "0", "3"] if "name" in field.name.lower() else ["null"]
        for key in (field.name, field.json_name):
            accepted += [f'{{"{key}":{value}}}' for value in values]
    for text in accepted:
        expected = parsed(like, text)
        check_reading(text, text, expected)
        check_writing(text, like, expected.SerializeToString())
    refused = [*bodies(like, cases.REFUSED), *cases.REFUSED_BODIES]
    for text in refused:
        if call(like, text, b"")["status"] != 400:
            failures.append(f"{text} should be refused")
    for value in ["4", '"x"', "true", "false", "null", '{"a":[4]}']:
        check_reading(value, f'{{"noSuch":{value}}}', like, lenient=True)
    print(f"{len(accepted)} accepted and {len(refused)} refused", file=sys.stderr)


def check_random(like: Message, seed: int) -> None:
    random = Random(seed)
    what = f"{like.DESCRIPTOR.name} of seed {seed}"
    messages = [type(like)() for _ in range(3)]
    for message in messages:
        fill(random, message, 3)
    style = {it: random.random() < 0.3 for it in ("defaults", "proto_names", "numbers")}
    text = python_json(messages[0], **style)
    check_reading(what, text, parsed(like, text))
    check_writing(f"{what} {style}", like, messages[0].SerializeToString(), **style)
    check_writing(f"{what}, scrambled", like, scrambled(random, messages))


def load_schema(name: str) -> jsonschema_rs.Validator:
    """It refuses what the document does not name, except extensions."""
    components = json.loads(Path(sys.argv[2]).read_bytes())["components"]
    for schema in components["schemas"].values():
        if "properties" in schema:
            schema.setdefault("additionalProperties", False)
            schema["patternProperties"] = {r"^\[.*\]$": True}
    root = {"$ref": f"#/components/schemas/{name}", "components": components}
    return jsonschema_rs.Draft202012Validator(root, validate_formats=True)


def main() -> None:
    descriptors = Path(sys.argv[1]).read_bytes()
    for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors).file:
        POOL.Add(file)
    for syntax in (2, 3):
        name = f"protobuf_test_messages.proto{syntax}.TestAllTypesProto{syntax}"
        like = message_factory.GetMessageClass(POOL.FindMessageTypeByName(name))()
        schemas[name] = load_schema(name)
        check_cases(like)
        for seed in range(SEEDS):
            check_random(like, seed)
    for text in cases.UNWRITABLE:
        encoded = text_format.Parse(text, type(like)()).SerializeToString()
        if call(like, "", encoded)["status"] != 500:
            failures.append(f"{text} should not be written")
    if failures:
        sys.exit("\n".join([*failures[:40], f"{len(failures)} failures"]))


if __name__ == "__main__":
    main()
