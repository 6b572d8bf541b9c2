//! Tables for the well-known types, and accessors for the Rust types that prost gives them.
//!
//! Any other Rust type for them, such as pbjson's, is reached through its wire encoding.
#![allow(clippy::manual_range_patterns, reason = "the macro lists the members of a oneof")]

use prost_types::{Duration, FieldMask, ListValue, Struct, Timestamp};

use super::element::{Element, way};
use super::value::{Edit, Fields, Place, Value};

crate::__message! {
    Timestamp: pub TIMESTAMP "google.protobuf.Timestamp" "google.protobuf" [] well_known Timestamp {
        1 seconds "seconds" "seconds" Plain Int64 [];
        2 nanos "nanos" "nanos" Plain Int32 [];
    }
}

crate::__message! {
    Duration: pub DURATION "google.protobuf.Duration" "google.protobuf" [] well_known Duration {
        1 seconds "seconds" "seconds" Plain Int64 [];
        2 nanos "nanos" "nanos" Plain Int32 [];
    }
}

crate::__message! {
    FieldMask: pub FIELD_MASK "google.protobuf.FieldMask" "google.protobuf" [] well_known FieldMask {
        1 paths "paths" "paths" List String [];
    }
}

crate::__message! {
    prost_types::Any: pub ANY "google.protobuf.Any" "google.protobuf" [] well_known Any {
        1 type_url "type_url" "typeUrl" Plain String [];
        2 value "value" "value" Plain Bytes [];
    }
}

crate::__message! {
    Struct: pub STRUCT "google.protobuf.Struct" "google.protobuf" [] well_known Struct {
        1 fields "fields" "fields" Map(String) Message(&VALUE) [];
    }
}

crate::__message! {
    ListValue: pub LIST_VALUE "google.protobuf.ListValue" "google.protobuf" [] well_known ListValue {
        1 values "values" "values" List Message(&VALUE) [];
    }
}

crate::__message! {
    prost_types::Value: pub VALUE "google.protobuf.Value" "google.protobuf" [] well_known Value {}
    oneof kind "kind" prost_types::value::Kind {
        1 NullValue "null_value" "nullValue" Enum(&NULL_VALUE) [];
        2 NumberValue "number_value" "numberValue" Double [];
        3 StringValue "string_value" "stringValue" String [];
        4 BoolValue "bool_value" "boolValue" Bool [];
        5 StructValue "struct_value" "structValue" Message(&STRUCT) [];
        6 ListValue "list_value" "listValue" Message(&LIST_VALUE) [];
    }
}

crate::__enum! { NULL_VALUE "google.protobuf.NullValue" { "NULL_VALUE" 0; } }

crate::__table! { pub EMPTY "google.protobuf.Empty" "google.protobuf" [] well_known Empty {} }

macro_rules! wrappers {
    ($($table:ident $name:literal $kind:ident $rust:ty;)*) => {$(
        crate::__table! {
            pub $table $name "google.protobuf" [] well_known Wrapper { 1 "value" "value" "" Plain $kind []; }
        }

        impl Fields for $rust {
            #[inline]
            fn get_field(&self, number: u32) -> Value<'_> {
                if number == 1 { Element::<way::Local>::value(self) } else { Value::Unset }
            }

            fn edit_field(&mut self, number: u32, edit: Edit<'_>) -> Place<'_> {
                if number == 1 { Element::<way::Local>::edit(self, edit) } else { Place::None }
            }
        }
    )*};
}

wrappers! {
    BOOL_VALUE "google.protobuf.BoolValue" Bool bool;
    BYTES_VALUE "google.protobuf.BytesValue" Bytes Vec<u8>;
    DOUBLE_VALUE "google.protobuf.DoubleValue" Double f64;
    FLOAT_VALUE "google.protobuf.FloatValue" Float f32;
    INT32_VALUE "google.protobuf.Int32Value" Int32 i32;
    INT64_VALUE "google.protobuf.Int64Value" Int64 i64;
    STRING_VALUE "google.protobuf.StringValue" String String;
    U_INT32_VALUE "google.protobuf.UInt32Value" Uint32 u32;
    U_INT64_VALUE "google.protobuf.UInt64Value" Uint64 u64;
}
