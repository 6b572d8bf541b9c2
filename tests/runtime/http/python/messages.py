"""Random messages, and unusual but legal encodings of them."""

import math
import struct
from random import Random
from typing import Any, TypeAlias

from google.protobuf import message_factory
from google.protobuf.descriptor import FieldDescriptor as Field

# A message or a descriptor, whose fields are known only at run time.
Dynamic: TypeAlias = Any

RANGES = {
    Field.CPPTYPE_INT32: (-(2**31), 2**31 - 1),
    Field.CPPTYPE_INT64: (-(2**63), 2**63 - 1),
    Field.CPPTYPE_UINT32: (0, 2**32 - 1),
    Field.CPPTYPE_UINT64: (0, 2**64 - 1),
}
FLOATS = [0.0, -0.0, 1.0, 0.1, 1e16, 1e-45, 2.0**53, math.inf, -math.inf, math.nan]
TEXTS = ["", "a", "b", 'q"\\/', "\0\n\x1f\x7f", "é日🍵\u2028", "long " * 40]
PAYLOADS = "Any Duration Empty FieldMask FloatValue Int64Value Struct Timestamp Value"
# A varint, bytes, and a group that holds a fixed32.
UNKNOWN = [
    b"\xf8\xff\x01\x05",
    b"\xfa\xff\x01\x01x",
    b"\xfb\xff\x01\x0dabcd\xfc\xff\x01",
]


def scalar(random: Random, field: Dynamic) -> object:
    if field.cpp_type in RANGES:
        low, high = RANGES[field.cpp_type]
        return random.choice([low, high, 0, 1, max(low, -1), random.randint(low, high)])
    if field.enum_type:
        numbers = [value.number for value in field.enum_type.values]
        is_open = not field.enum_type.is_closed and len(numbers) > 1
        return random.choice(numbers + [123] * is_open)
    if field.type in (Field.TYPE_FLOAT, Field.TYPE_DOUBLE):
        code = "f" if field.type == Field.TYPE_FLOAT else "d"
        any_bits = struct.unpack(code, random.randbytes(struct.calcsize(code)))[0]
        return random.choice([any_bits, random.choice(FLOATS)])
    if field.type == Field.TYPE_BYTES:
        return random.randbytes(random.choice([0, 1, 2, 3, 200]))
    return random.choice([True, False] if field.type == Field.TYPE_BOOL else TEXTS)


def fill_well_known(random: Random, message: Dynamic, depth: int) -> bool:
    """Fills the types whose fields cannot take every value."""
    nanos = random.choice([0, 1, 5_000, 120_000_000, 999_999_999])
    match message.DESCRIPTOR.full_name.removeprefix("google.protobuf."):
        case "Timestamp":
            message.seconds = random.randint(-62135596800, 253402300799)
            message.nanos = nanos
        case "Duration":
            sign = random.choice([1, -1])
            message.seconds = sign * random.choice([0, random.randint(0, 315576000000)])
            message.nanos = sign * nanos
        case "FieldMask":
            message.paths.extend(
                random.sample(["a", "b_c", "d.e_f"], random.randrange(3))
            )
        case "Value":
            fill(random, message, depth - 1, is_plain=True)
            # Python writes a whole number as an integer, which has no sign if it is zero.
            if not message.ListFields() or message.HasField("number_value"):
                message.number_value = random.choice([0, -3, 0.1, 1e300, 2.0**60])
        case "Any":
            names = [f"google.protobuf.{name}" for name in PAYLOADS.split()]
            names += ["protobuf_test_messages.proto3.TestAllTypesProto3"] * 4
            pool = message.DESCRIPTOR.file.pool
            kind = pool.FindMessageTypeByName(random.choice(names))
            payload = message_factory.GetMessageClass(kind)()
            fill(random, payload, depth - 1)
            message.type_url = f"type.googleapis.com/{kind.full_name}"
            message.value = payload.SerializeToString()
        case _:
            return False
    return True


def fill(random: Random, message: Dynamic, depth: int, is_plain: bool = False) -> None:
    message.SetInParent()
    if not is_plain and fill_well_known(random, message, depth):
        return
    kind = message.DESCRIPTOR
    fields = [*kind.fields, *kind.file.pool.FindAllExtensions(kind)]
    fields = [it for it in fields if "message_set" not in it.name]
    for field in random.sample(
        fields, min(len(fields), random.randint(0, 4 + 8 * max(depth, 0)))
    ):
        if field.message_type and depth <= 0:
            continue
        held = (
            message.Extensions[field]
            if field.is_extension
            else getattr(message, field.name)
        )
        if not field.is_repeated:
            if field.message_type:
                fill(random, held, depth - 1)
            elif field.is_extension:
                message.Extensions[field] = scalar(random, field)
            else:
                setattr(message, field.name, scalar(random, field))
            continue
        for _ in range(random.randint(1, 3)):
            if not field.message_type:
                held.append(scalar(random, field))
            elif not field.message_type.GetOptions().map_entry:
                fill(random, held.add(), depth - 1)
            else:
                key, value = field.message_type.fields
                if value.message_type:
                    fill(random, held[scalar(random, key)], depth - 1)
                else:
                    held[scalar(random, key)] = scalar(random, value)


def varint(number: int) -> bytes:
    return (
        bytes([number])
        if number < 128
        else bytes([number & 127 | 128]) + varint(number >> 7)
    )


def relabel(message: Dynamic, field: Dynamic, twin: Dynamic) -> bytes:
    """One element of the list `field`, encoded as an element of its twin with the other packing."""
    alone = type(message)()
    getattr(alone, field.name).append(getattr(message, field.name)[0])
    encoded: bytes = alone.SerializeToString()
    return (
        varint(twin.number << 3 | encoded[0] & 7)
        + encoded[len(varint(field.number << 3)) :]
    )


def scrambled(random: Random, messages: list[Dynamic]) -> bytes:
    """The messages' fields one by one in any order, among unknown fields and repacked lists."""
    parts = random.choices(UNKNOWN, k=3)
    for message in messages:
        by_name = message.DESCRIPTOR.fields_by_name
        for field, _ in message.ListFields():
            alone = type(message)()
            alone.CopyFrom(message)
            for other, _ in message.ListFields():
                if other is not field and other.is_extension:
                    alone.ClearExtension(other)
                elif other is not field:
                    alone.ClearField(other.name)
            parts.append(alone.SerializeToString())
            if field.name.startswith(("packed_", "unpacked_")):
                twin = (
                    field.name[2:] if field.name.startswith("un") else f"un{field.name}"
                )
                parts.append(relabel(message, field, by_name[twin]))
    random.shuffle(parts)
    return b"".join(parts)
