"""Applies FieldMask.MergeMessage to each case in a file, and prints the results.

Usage: merge.py DESCRIPTOR_SET CASES. A case is a mask, a stored message and a patch. Cases and
results are length-prefixed messages.
"""

import io
import sys
from pathlib import Path

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory, proto
from google.protobuf.field_mask_pb2 import FieldMask


def main(descriptor_set: Path, cases: Path) -> None:
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString(
        descriptor_set.read_bytes()
    ).file:
        pool.Add(file)
    plain = message_factory.GetMessageClass(
        pool.FindMessageTypeByName("kinds.v1.Plain")
    )

    stream, results = io.BytesIO(cases.read_bytes()), io.BytesIO()
    while (mask := proto.parse_length_prefixed(FieldMask, stream)) is not None:
        stored = proto.parse_length_prefixed(plain, stream)
        patch = proto.parse_length_prefixed(plain, stream)
        if stored is None or patch is None:
            sys.exit("the last case is cut short")
        mask.MergeMessage(
            patch, stored, replace_message_field=True, replace_repeated_field=True
        )
        proto.serialize_length_prefixed(stored, results)
    sys.stdout.buffer.write(results.getvalue())


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
