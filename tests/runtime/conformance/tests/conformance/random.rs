//! Seeded random messages and masks. The values are few, so that two messages often agree.

use std::collections::HashMap;
use std::hash::Hash;

use conformance::kinds::v1::{Guarded, Leaf, Plain, guarded, plain};
use fastrand::Rng;
use prost_types::value::Kind;
use prost_types::{Any, Duration, Struct, Timestamp, Value};

/// Paths of `Plain` that `google.protobuf.FieldMask` has too.
pub const FIELD_PATHS: &[&str] = &[
    "one_double",
    "one_float",
    "one_int32",
    "one_int64",
    "one_uint32",
    "one_uint64",
    "one_sint32",
    "one_sint64",
    "one_fixed32",
    "one_fixed64",
    "one_sfixed32",
    "one_sfixed64",
    "one_bool",
    "one_string",
    "one_bytes",
    "colour",
    "leaf",
    "leaf.text",
    "leaf.list",
    "child",
    "maybe_int32",
    "maybe_string",
    "maybe_double",
    "maybe_colour",
    "many_sint64",
    "many_fixed32",
    "many_float",
    "many_string",
    "many_bytes",
    "many_colour",
    "many_leaf",
    "string_by_string",
    "leaf_by_int32",
    "double_by_uint64",
    "colour_by_bool",
    "leaf_by_string",
    "bytes_by_sint64",
    "chosen_string",
    "chosen_int64",
    "chosen_leaf",
    "chosen_leaf.number",
    "chosen_plain",
    "chosen_plain.one_string",
    "chosen_duration",
    "chosen_duration.nanos",
    "time",
    "time.seconds",
    "data",
    "anything",
    "count",
    "blob",
    "packed",
    "nothing",
    "notes",
    "time_by_string",
];

const KEY_PATHS: &[&str] = &[
    "string_by_string.a",
    "string_by_string.``",
    "leaf_by_int32.-1",
    "leaf_by_int32.0.text",
    "double_by_uint64.1",
    "leaf_by_string.a.number",
    "leaf_by_string.b",
    "bytes_by_sint64.-1",
    "data.a",
    "data.a.b",
    "data.b.a.a",
    "anything.a",
    "count.value",
    "time_by_string.a.nanos",
    "many_leaf.*.text",
    "leaf_by_string.*.list",
];

const GUARDED_PATHS: &[&str] = &[
    "text",
    "owned",
    "secret",
    "owned_leaf",
    "owned_leaf.text",
    "child",
    "list",
    "list.*.text",
    "by_key",
    "by_key.a",
    "by_key.a.text",
    "by_key.*.child",
    "chosen",
    "chosen.text",
    "chosen.owned",
    "other",
];

pub struct Random(Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    fn pick<T: Clone>(&mut self, values: &[T]) -> T {
        values[self.0.usize(..values.len())].clone()
    }

    fn text(&mut self) -> String {
        self.pick(&["", "a", "b"]).to_owned()
    }

    fn int32(&mut self) -> i32 {
        self.pick(&[0, -1, i32::MIN, i32::MAX])
    }

    fn int64(&mut self) -> i64 {
        self.pick(&[0, -1, i64::MIN, i64::MAX])
    }

    fn uint32(&mut self) -> u32 {
        self.pick(&[0, 1, u32::MAX])
    }

    fn uint64(&mut self) -> u64 {
        self.pick(&[0, 1, u64::MAX])
    }

    fn float(&mut self) -> f32 {
        self.pick(&[0.0, 0.1, f32::NEG_INFINITY])
    }

    fn double(&mut self) -> f64 {
        self.pick(&[0.0, 0.1, f64::MAX])
    }

    fn bytes(&mut self) -> Vec<u8> {
        self.pick(&[vec![], vec![0], vec![255, 1]])
    }

    /// 7 has no name.
    fn colour(&mut self) -> i32 {
        self.pick(&[0, 1, 2, 7])
    }

    fn time(&mut self) -> Timestamp {
        Timestamp { seconds: self.pick(&[0, 9]), nanos: self.pick(&[0, 5]) }
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.0.u8(..3) > 0).then(|| make(self))
    }

    fn many<T>(&mut self, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.0.usize(..3)).map(|_| make(self)).collect()
    }

    fn map<K: Eq + Hash, V>(
        &mut self,
        mut key: impl FnMut(&mut Self) -> K,
        mut value: impl FnMut(&mut Self) -> V,
    ) -> HashMap<K, V> {
        self.many(|this| (key(this), value(this))).into_iter().collect()
    }

    fn leaf(&mut self) -> Leaf {
        Leaf { text: self.text(), number: self.pick(&[0, 1]), list: self.many(Self::int32) }
    }

    fn object(&mut self, depth: u8) -> Struct {
        Struct { fields: self.map(Self::text, |this| this.value(depth)).into_iter().collect() }
    }

    fn value(&mut self, depth: u8) -> Value {
        let kind = match self.0.u8(..if depth == 0 { 3 } else { 6 }) {
            0 => Kind::NullValue(0),
            1 => Kind::NumberValue(self.double()),
            2 => Kind::StringValue(self.text()),
            _ => Kind::StructValue(self.object(depth - 1)),
        };
        Value { kind: Some(kind) }
    }

    pub fn plain(&mut self, depth: u8) -> Plain {
        let choice = match self.0.u8(..6) {
            0 => Some(plain::Choice::ChosenString(self.text())),
            1 => Some(plain::Choice::ChosenInt64(self.int64())),
            2 => Some(plain::Choice::ChosenLeaf(self.leaf())),
            3 => Some(plain::Choice::ChosenDuration(Duration {
                seconds: 0,
                nanos: self.pick(&[0, 5]),
            })),
            4 if depth > 0 => Some(plain::Choice::ChosenPlain(Box::new(self.plain(depth - 1)))),
            _ => None,
        };
        Plain {
            one_double: self.double(),
            one_float: self.float(),
            one_int32: self.int32(),
            one_int64: self.int64(),
            one_uint32: self.uint32(),
            one_uint64: self.uint64(),
            one_sint32: self.int32(),
            one_sint64: self.int64(),
            one_fixed32: self.uint32(),
            one_fixed64: self.uint64(),
            one_sfixed32: self.int32(),
            one_sfixed64: self.int64(),
            one_bool: self.0.bool(),
            one_string: self.text(),
            one_bytes: self.bytes(),
            colour: self.colour(),
            leaf: self.maybe(Self::leaf),
            child: depth
                .checked_sub(1)
                .and_then(|depth| self.maybe(|this| Box::new(this.plain(depth)))),
            maybe_int32: self.maybe(Self::int32),
            maybe_string: self.maybe(Self::text),
            maybe_double: self.maybe(Self::double),
            maybe_colour: self.maybe(Self::colour),
            many_sint64: self.many(Self::int64),
            many_fixed32: self.many(Self::uint32),
            many_float: self.many(Self::float),
            many_string: self.many(Self::text),
            many_bytes: self.many(Self::bytes),
            many_colour: self.many(Self::colour),
            many_leaf: self.many(Self::leaf),
            string_by_string: self.map(Self::text, Self::text),
            leaf_by_int32: self.map(Self::int32, Self::leaf),
            double_by_uint64: self.map(Self::uint64, Self::double),
            colour_by_bool: self.map(|this| this.0.bool(), Self::colour),
            leaf_by_string: self.map(Self::text, Self::leaf),
            bytes_by_sint64: self.map(Self::int64, Self::bytes),
            choice,
            time: self.maybe(Self::time),
            data: self.maybe(|this| this.object(2)),
            anything: self.maybe(|this| this.value(1)),
            count: self.maybe(Self::int32),
            blob: self.maybe(Self::bytes),
            packed: self.maybe(|this| Any { type_url: this.text(), value: this.bytes() }),
            nothing: self.maybe(|_| ()),
            notes: self.many(Self::text),
            time_by_string: self.map(Self::text, Self::time),
        }
    }

    pub fn guarded(&mut self, depth: u8) -> Guarded {
        let mut guarded = Guarded {
            text: self.text(),
            owned: self.text(),
            secret: self.text(),
            owned_leaf: self.maybe(Self::leaf),
            ..Guarded::default()
        };
        if let Some(depth) = depth.checked_sub(1) {
            guarded.child = self.maybe(|this| Box::new(this.guarded(depth)));
            guarded.list = self.many(|this| this.guarded(depth));
            guarded.by_key = self.map(Self::text, |this| this.guarded(depth));
            guarded.choice = self.maybe(|this| {
                if this.0.bool() {
                    guarded::Choice::Chosen(Box::new(this.guarded(depth)))
                } else {
                    guarded::Choice::Other(this.text())
                }
            });
        }
        guarded
    }

    /// A few of `pool`, some of them below `child`.
    pub fn paths(&mut self, pool: &[&str]) -> Vec<String> {
        (0..self.0.usize(1..6))
            .map(|_| format!("{}{}", self.pick(&["", "", "child."]), self.pick(pool)))
            .collect()
    }

    pub fn plain_paths(&mut self) -> Vec<String> {
        [self.paths(FIELD_PATHS), self.paths(KEY_PATHS)].concat()
    }

    pub fn guarded_paths(&mut self) -> Vec<String> {
        self.paths(GUARDED_PATHS)
    }
}
