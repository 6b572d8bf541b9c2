"""Seeded random messages for prost to decode and encode again, and the check of what it gave.

`exchange.py SET MESSAGE` prints one message to a line, in hex. After an empty line it reads the answers.
"""

import sys
from pathlib import Path
from random import Random

from google.protobuf import descriptor_pb2, message_factory
from google.protobuf.descriptor_pool import DescriptorPool
from messages import Dynamic, fill

SEEDS = 500


def drop_extensions(messages: Dynamic) -> None:
    """prost has none, in any syntax."""
    for message in messages:
        message.ClearField("extension")
        drop_extensions(message.nested_type)


def as_prost_keeps(message: Dynamic) -> None:
    """In any syntax, prost takes -0.0 for 0 where a field has no presence, and sets a required field."""
    for field in message.DESCRIPTOR.fields:
        held = getattr(message, field.name)
        if field.message_type and field.message_type.GetOptions().map_entry:
            for key, value in held.items():
                if isinstance(value, float) and value == 0:
                    held[key] = 0.0
                elif hasattr(value, "DESCRIPTOR"):
                    as_prost_keeps(value)
        elif field.is_repeated:
            for item in held if field.message_type else []:
                as_prost_keeps(item)
        elif field.message_type:
            if field.is_required:
                held.SetInParent()
            if message.HasField(field.name):
                as_prost_keeps(held)
        elif field.is_required:
            setattr(message, field.name, held)
        elif not field.has_presence and held == 0:
            message.ClearField(field.name)


def main() -> None:
    pool = DescriptorPool()
    files = descriptor_pb2.FileDescriptorSet.FromString(Path(sys.argv[1]).read_bytes())
    for file in files.file:
        file.ClearField("extension")
        drop_extensions(file.message_type)
        pool.Add(file)
    kind = message_factory.GetMessageClass(pool.FindMessageTypeByName(sys.argv[2]))

    sent = []
    for seed in range(SEEDS):
        message = kind()
        fill(Random(seed), message, depth=3)
        as_prost_keeps(message)
        sent.append(message.SerializeToString(deterministic=True))
        print(f"x{sent[-1].hex()}")
    print(flush=True)

    for seed, encoded in enumerate(sent):
        answer = bytes.fromhex(input())
        # Python keeps a field of the wrong wire type as unknown, and reads packed and expanded alike.
        again = kind.FromString(answer).SerializeToString(deterministic=True)
        if again != encoded:
            sys.exit(
                f"seed {seed}: {kind.FromString(encoded)}became {kind.FromString(answer)}"
            )


if __name__ == "__main__":
    main()
