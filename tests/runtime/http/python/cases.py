"""What protobuf's conformance suite requires of JSON, as tables of a field and its values.

Each field is a proto name, without its prefix `optional_` if it has that. A value is JSON text.
"""

ANY = '{"@type":"type.googleapis.com/%s"%s}'
OWN = "protobuf_test_messages.proto3.TestAllTypesProto3"
SIGNED_32 = ["int32", "sint32", "sfixed32"]
SIGNED_64 = ["int64", "sint64", "sfixed64"]
UNSIGNED_32 = ["uint32", "fixed32"]
UNSIGNED_64 = ["uint64", "fixed64"]
INTEGERS = SIGNED_32 + SIGNED_64 + UNSIGNED_32 + UNSIGNED_64
WRAPPED = ["int32", "int64", "uint32", "uint64", "float", "double"]

Table = list[tuple[list[str], list[str]]]


def quoted(*texts: object) -> list[str]:
    return [f'"{text}"' for text in texts]


def both(*numbers: object) -> list[str]:
    """Each number bare and in quotes."""
    return [str(number) for number in numbers] + quoted(*numbers)


def holding(name: str, value: str) -> str:
    return ANY % (f"google.protobuf.{name}", f',"value":{value}')


# `json_format` says what each of these means.
ACCEPTED: Table = [
    (INTEGERS, both(0, 7, "3e4") + ["30000.00", r'"4\u0032"']),
    (SIGNED_32, both(2**31 - 1, -(2**31)) + ["2.147483647e9", "-2.147483648e9"]),
    (UNSIGNED_32, both(2**32 - 1) + ["4.294967295e9"]),
    (SIGNED_64, both(2**63 - 1, 2**63 - 1024, -(2**63))),
    (UNSIGNED_64, both(2**64 - 1, 2**64 - 2048)),
    (["float", "double"], both(2, "1.175494e-38", "-1.175494e-38", "3.402823e+38")),
    (["float", "double"], quoted("NaN", "Infinity", "-Infinity") + ["-0.0"]),
    (["double"], both("2.22507e-308", "-2.22507e-308", "1.79769e308", "-1.79769e308")),
    (["bool", "bool_wrapper", "oneof_bool"], ["true", "false"]),
    (["string"], quoted("日本", r"\u65E5\u672c", r"\ud83c\uDF75", r"a\u0000b")),
    (["string", "string_wrapper"], quoted("", r"\t\r\n\f\b\/\\\"")),
    (["bytes", "bytes_wrapper"], quoted("", "/+8=", "_-8", "-_")),
    (["nested_enum", "oneof_enum"], quoted("FOO", "NEG") + ["0", "2"]),
    (["aliased_enum"], quoted("ALIAS_BAZ", "MOO", "moo", "bAz")),
    (["nested_message", "oneof_nested_message"], ["{}", '{"a":5}']),
    (["oneof_uint32", "oneof_uint64", "oneof_float", "oneof_double"], ["0"]),
    (["oneof_null_value", "null_value"], ["null", '"NULL_VALUE"']),
    (["repeated_int32", "packed_sint64", "unpacked_double"], ["[]", "[5,0,-5]"]),
    (["repeated_nested_enum"], ['["BAZ","FOO",1]']),
    (["repeated_string", "repeated_bytes"], ['["","AAAA"]']),
    (["repeated_string_wrapper", "repeated_bytes_wrapper"], ['["","AAAA"]']),
    (["repeated_nested_message"], ['[{"a":5},{}]']),
    ([f"map_{it}_{it}" for it in INTEGERS], ['{"0":0,"8":9}', r'{"\u0038":9}']),
    (["map_bool_bool"], ['{"false":true,"true":false}', r'{"f\u0061lse":false}']),
    (["map_string_nested_message"], ['{"x":{"a":5},"":{}}']),
    ([f"{it}_wrapper" for it in WRAPPED], both(0, 3)),
    ([f"repeated_{it}_wrapper" for it in WRAPPED], ["[3,0]"]),
    (["repeated_bool_wrapper"], ["[false,true]"]),
    (["duration"], quoted("315576000000.999999999s", "-315576000000.999999999s")),
    (
        ["duration"],
        quoted("-7s", "-0.25s", "2.000s", "2.02s", "2.00002s", "2.0000002s"),
    ),
    (["repeated_duration"], ['["-2.5s","2.5s"]']),
    (["timestamp"], quoted("0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999999Z")),
    (["timestamp"], quoted("0001-01-01T00:00:00-00:01", "9999-12-31T23:59:59+00:01")),
    (["timestamp"], quoted("1969-12-31T23:59:59.999999999Z", "2000-02-29T00:00:00.0Z")),
    (
        ["timestamp"],
        quoted("1970-01-01T03:00:00+05:45", "1969-12-31T20:00:00.25-04:00"),
    ),
    (["repeated_timestamp"], ['["1970-01-01T00:00:00.00002Z","1970-01-01T00:00:00Z"]']),
    (["field_mask"], quoted("", "one,twoThree")),
    (["struct", "value"], ["{}", '{"a":null,"b":[],"c":{"d":[1,"2",true,0.5]}}']),
    (["struct", "value"], ['{"a":' * 26 + "1" + "}" * 26]),
    (["value"], ["null", "4", "4.5", "false", '"x"', "[" * 25 + "]" * 25]),
    (["repeated_value", "repeated_list_value"], ['[["x"],[]]']),
    (["any"], ["{}", ANY % ("google.protobuf.Empty", "")]),
    (["any"], [ANY % (OWN, ',"optionalBool":true'), holding("Any", ANY % (OWN, ""))]),
    (["any"], [f'{{"optionalBool":true,"@type":"type.googleapis.com/{OWN}"}}']),
    (["any"], [holding("Int32Value", "5"), holding("Duration", '"2.5s"')]),
    (["any"], [holding("Timestamp", '"1970-01-01T00:00:00Z"'), holding("Value", "5")]),
    (["any"], [holding("FieldMask", '"one,twoThree"'), holding("Struct", '{"a":5}')]),
    (["any"], [holding("Value", '{"a":5}'), holding("FloatValue", '"NaN"')]),
]

NOT_NUMBERS = quoted("", "x", "4x", "4x4", "4 4", "4,4", "4日4", " 4", "4 ")
NOT_NUMBERS += ["true", "false", "+4", "04", "-04", "NaN", "Infinity", "[4]", "{}"]
BAD_TIMES = [
    "0000-01-01T00:00:00Z 10000-01-01T00:00:00Z 00001-01-01T00:00:00Z 999-01-01T00:00:00Z",
    "2001-01-01T00:00:00 2001-01-01T00:00:00z 2001-01-01t00:00:00Z 2001-01-01T00:00:00+0100",
    "2001-13-01T00:00:00Z 2001-00-01T00:00:00Z 2001-01-32T00:00:00Z 2001-01-00T00:00:00Z",
    "2001-1-01T00:00:00Z 2001-01-1T00:00:00Z 2001-02-29T00:00:00Z 2001-01-01T24:00:00Z",
    "2001-01-01T25:00:00Z 2001-01-01T00:60:00Z 2001-01-01T00:00:60Z 2001-01-01T00:00:00.5xZ",
    "2001-01-01T00:00:00+24:00 2001-01-01T00:00:00+00:60 2001-01-01T00:00:00.0123456789Z",
    "0001-01-01T00:00:00+00:01 9999-12-31T23:59:59-00:01",
]

REFUSED: Table = [
    (INTEGERS + ["float", "double"], NOT_NUMBERS),
    (INTEGERS, both("2.5", "1e536870000")),
    (SIGNED_32, both(2**31, -(2**31) - 1)),
    (SIGNED_64, both(2**63, -(2**63) - 1)),
    (UNSIGNED_32, both(2**32, -1)),
    (UNSIGNED_64, both(2**64, -1)),
    (["float"], both("3.5e38", "-3.5e38")),
    (["double"], both("1.8e308", "-1.8e308")),
    (["bool"], ["0", "1", "True", "FALSE", '"true"']),
    (["string"], ["4", "'a'", *quoted(r"\U0041", r"\u41", r"\ud83c", r"\udf75\ud83c")]),
    (["nested_enum"], ["FOO", '"NO_SUCH"', '["FOO"]', "[1]", "true", "false"]),
    (["repeated_int32"], ["4", "[4,true]", '[4,"x"]', "[4,{}]", "[4,null]", "[4,]"]),
    (["repeated_string"], ['["x",4]', '["x",true]', '["x",{}]']),
    (["repeated_nested_message"], ["{}", "[{},4]", "[{},true]", '[{},"x"]', "[null]"]),
    (["map_int32_int32"], ["{4:4}", '{"4":null}', '{"x":4}', "[]"]),
    (["duration"], quoted("2", "315576000001s", "-315576000001s", "+2s", "2.s", "s")),
    (["timestamp"], quoted("2001-01-01 00:00:00Z", *" ".join(BAD_TIMES).split())),
    (["struct", "value"], ['{"a":' * 200 + "1" + "}" * 200, "[" * 200 + "]" * 200]),
    (
        ["any"],
        ['{"@type":"","value":""}', '{"@type":"no_slash","value":""}', '{"a":1}'],
    ),
]

REFUSED_BODIES = [
    "null",
    '{"reserved_field":1}',
    '{"optionalInt32":1,}',
    '{"oneofUint32":1,"oneofString":"x"}',
    '{"oneofString":"x","oneofUint32":1}',
    '{"optionalInt32":1,"optional_int32":1}',
]
ACCEPTED_BODIES = [
    r'{"optional\u0049nt32":1}',
    '{"oneofUint32":null,"oneofString":"x"}',
    '{"oneofString":"x","oneofUint32":null}',
    '\n{ "optionalInt32"\n:\n1 ,\t"optionalInt64" : 2 }\r\n',
]

# In text format.
UNWRITABLE = [
    "optional_duration {seconds: 315576000001}",
    "optional_duration {seconds: -315576000001}",
    "optional_duration {seconds: 2 nanos: -2}",
    "optional_duration {seconds: -2 nanos: 2}",
    "optional_duration {seconds: 2 nanos: 1000000000}",
    "optional_duration {seconds: -2 nanos: -1000000000}",
    "optional_timestamp {seconds: -62135596801}",
    "optional_timestamp {seconds: 253402300800}",
    "optional_timestamp {seconds: 2 nanos: -1}",
    "optional_timestamp {seconds: 2 nanos: 1000000000}",
    "optional_value {number_value: nan}",
    "optional_value {number_value: inf}",
]
