//! Seeded books, filters and orders, drawn from small pools so that they tie and match.

use fastrand::Rng;
use list_tests::library::v1::Book;
use list_tests::library::v1::book::{Format, Print};
use list_tests::people::v1::Author;
use prost_aip::Dialect;
use prost_types::value::Kind;
use prost_types::{Duration, ListValue, Struct, Timestamp, Value};

/// Those with NUL come last.
const TEXTS: &[&str] = &[
    "",
    "a",
    "A",
    "ab",
    "aB",
    "abab",
    "b",
    "Z",
    "é",
    "É",
    "e\u{301}",
    "ß",
    "日本",
    "😀",
    "\u{fffd}",
    "\u{ffff}",
    "\u{10ffff}",
    "\u{d7ff}",
    "%",
    "a%b",
    "_",
    "a_b",
    "\\",
    "a\\b",
    "'",
    "\"",
    "*",
    "a*b",
    "?",
    "[a]",
    " ",
    "a b",
    "\n",
    "1",
    "10",
    "true",
    "null",
    "{}",
    "\0",
    "a\0b",
    "a\0",
];
const WITHOUT_NUL: usize = TEXTS.len() - 3;
const KEYS: &[&str] = &["env", "a", "A", "a.b", "\"", "\\", "'", "", "é", "0", "[0]", "a\0"];
const FLOATS: &[f64] = &[0.0, -0.0, 1.0, 1.5, 0.1, -2.5e3, 1e21, 5e-324];
const INTEGERS: &[i64] = &[0, 1, 2, 3, -1, i64::MAX, i64::MIN];

const TIME_LITERALS: &[&str] = &[
    "1970-01-01T00:00:00Z",
    "1969-12-31T23:59:59.999999999Z",
    "1970-01-01T00:00:00.000000001Z",
    "\"1970-01-01T01:00:00.001+01:00\"",
    "timestamp(\"1970-01-01T00:00:00.0010001Z\")",
    "1969-12-31T23:59:59.001Z",
    "0001-01-01T00:00:00Z",
    "9999-12-31T23:59:59.999999999Z",
];
const DURATION_LITERALS: &[&str] = &[
    "0s",
    "1s",
    "-1s",
    "1.000001s",
    "1.0000011s",
    "-1.0000009s",
    "315576000000s",
    "-315576000000s",
];
const FLOAT_LITERALS: &[&str] =
    &["0", "-0.0", "1", "1.5", "0.1", "-2.5e3", "1e21", "NaN", "Infinity", "-Infinity"];

const SORTABLE: &[&str] = &[
    "name",
    "title",
    "rating",
    "in_print",
    "pages",
    "state",
    "author.given_name",
    "author.family_name",
    "author.age",
    "author.verified",
    "author.birth_time",
    "author.photo",
    "author.mentor.given_name",
    "labels.env",
    "labels.a",
    "labels.`\"`",
    "print.copies",
    "ebook_uri",
    "loan",
    "create_time",
    "due_time",
    "price",
    "weight",
    "sales",
    "cover",
    "subtitle",
    "edition",
    "translators.-1.age",
];

pub struct Random {
    rng: Rng,
    /// Books hold only what this database can. Filters hold anything.
    dialect: Dialect,
}

impl Random {
    pub fn new(seed: u64, dialect: Dialect) -> Self {
        Self { rng: Rng::with_seed(seed), dialect }
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.rng.usize(..end)
    }

    pub fn pick<T: Copy>(&mut self, pool: &[T]) -> T {
        pool[self.below(pool.len())]
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.below(3) > 0).then(|| make(self))
    }

    fn several<T, C: FromIterator<T>>(&mut self, most: usize, make: impl Fn(&mut Self) -> T) -> C {
        (0..self.below(most + 1)).map(|_| make(self)).collect()
    }

    fn text(&mut self) -> String {
        let end = if self.dialect == Dialect::Sqlite { TEXTS.len() } else { WITHOUT_NUL };
        let end = self.pick(&[5, end]);
        self.pick(&TEXTS[..end]).to_owned()
    }

    fn key(&mut self) -> String {
        let end = self.pick(&[2, KEYS.len() - 1]);
        self.pick(&KEYS[..end]).to_owned()
    }

    fn small(&mut self) -> i32 {
        self.rng.i32(-1..3)
    }

    fn price(&mut self) -> f64 {
        let nan = if self.dialect == Dialect::Sqlite { 1.0 } else { f64::NAN };
        self.pick(&[FLOATS, &[f64::INFINITY, f64::NEG_INFINITY, nan]].concat())
    }

    fn time(&mut self, finest_nanos: i32) -> Timestamp {
        let seconds = self.pick(&[0, 0, -1, -62_135_596_800, 253_402_300_799]);
        Timestamp { seconds, nanos: self.pick(&[0, finest_nanos, 1_000_000]) }
    }

    fn author(&mut self, depth: u32) -> Author {
        Author {
            given_name: self.text(),
            family_name: self.text(),
            verified: self.rng.bool(),
            age: self.maybe(Self::small),
            aliases: self.several(2, Self::text),
            birth_time: self.maybe(|it| it.time(1)),
            mentor: (depth > 0 && self.rng.bool()).then(|| Box::new(self.author(depth - 1))),
            pupils: self.several(2 * depth as usize, |it| it.author(0)),
            photo: self.pick(TEXTS).into(),
            password: String::new(),
        }
    }

    fn value(&mut self, depth: u32) -> Value {
        let kind = match self.below(7) {
            0 => Kind::NullValue(0),
            1 => Kind::BoolValue(self.rng.bool()),
            2 => Kind::NumberValue(self.pick(FLOATS)),
            3 => Kind::ListValue(ListValue { values: vec![Value::from(1)] }),
            4 | 5 if depth > 0 => Kind::StructValue(self.object(depth - 1)),
            _ => Kind::StringValue(self.text()),
        };
        kind.into()
    }

    fn object(&mut self, depth: u32) -> Struct {
        Struct { fields: self.several(4, |it| (it.key(), it.value(depth))) }
    }

    pub fn book(&mut self, id: usize) -> Book {
        let finest = if self.dialect == Dialect::Sqlite { 1 } else { 1000 };
        Book {
            name: format!("shelves/{}/books/{id}", self.pick(&["a", "B", "é"])),
            title: self.text(),
            rating: self.small(),
            in_print: self.rng.bool(),
            pages: self.maybe(Self::small),
            state: self.pick(&[0, 1, 2, 7]),
            author: self.maybe(|it| it.author(1)),
            editors: self.several(2, |it| it.author(1)),
            tags: self.several(3, Self::text),
            labels: self.several(4, |it| (it.key(), it.text())),
            format: self.maybe(|it| match it.below(2) {
                0 => Format::Print(Print { copies: it.small() }),
                _ => Format::EbookUri(it.text()),
            }),
            extra: self.maybe(|it| it.object(1)),
            loan: self.maybe(|it| {
                let (seconds, nanos) =
                    it.pick(&[(0, 0), (1, 0), (1, 1000), (-1, -finest), (9_000_000_000, 0)]);
                Duration { seconds, nanos }
            }),
            create_time: self.maybe(|it| it.time(finest)),
            due_time: self.maybe(|it| it.time(2_000_000)),
            price: self.price(),
            weight: self.maybe(|it| it.pick(&[0.0, 0.1, 1.5, f32::INFINITY])),
            sales: self.pick(INTEGERS).max(0).cast_unsigned(),
            cover: self.pick(TEXTS).into(),
            subtitle: self.maybe(Self::text),
            edition: self.maybe(|it| it.pick(INTEGERS)),
            translators: self.several(2, |it| (it.small(), it.author(0))),
            scores: self.several(2, |it| it.pick(FLOATS)),
            notes: self.several(2, |it| it.value(1)),
            ..Book::default()
        }
    }

    fn escaped(&mut self, pool: &[&str]) -> String {
        let end = self.pick(&[4, pool.len()]);
        let text = self.pick(&pool[..end]);
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('*', "\\*").replace('\0', "\\u0000")
    }

    fn text_literal(&mut self) -> String {
        let count = self.pick(&[1, 1, 1, 2, 3, 4, 5]);
        let parts: Vec<_> = (0..count)
            .map(|_| if count > 1 && self.rng.bool() { String::new() } else { self.escaped(TEXTS) })
            .collect();
        format!("\"{}\"", parts.join("*"))
    }

    fn restriction(&mut self) -> String {
        let ordered = self.pick(&["=", "!=", "<", "<=", ">", ">=", ":"]);
        let equal = self.pick(&["=", "!=", ":"]);
        let (key, inner) = (self.escaped(KEYS), self.escaped(KEYS));
        let text = self.text_literal();
        let (small, bool) = (self.small().to_string(), self.rng.bool().to_string());
        let (float, time) = (self.pick(FLOAT_LITERALS), self.pick(TIME_LITERALS));
        let dynamic = self.pick(&[float, &text, &bool]);
        let (path, operator, value) = match self.below(22) {
            0 | 1 => {
                (self.pick(&["title", "name", "subtitle", "ebookUri", "cover"]), ordered, &*text)
            }
            2 => {
                let paths = ["author.given_name", "author.family_name", "author.photo"];
                (self.pick(&paths), ordered, &*text)
            }
            3 => (self.pick(&["translators.1.given_name", "labels.env"]), ordered, &*text),
            4 => (self.pick(&["rating", "pages", "author.age", "print.copies"]), ordered, &*small),
            5 => (
                self.pick(&["in_print", "author.verified", "author.mentor.verified"]),
                equal,
                &*bool,
            ),
            6 => ("state", equal, self.pick(&["ACTIVE", "LOST", "(LOST OR NOT ACTIVE)"])),
            7 => (self.pick(&["price", "weight"]), ordered, float),
            8 => (self.pick(&["create_time", "due_time", "author.birth_time"]), ordered, time),
            9 => ("loan", ordered, self.pick(DURATION_LITERALS)),
            10 => {
                ("sales", ordered, self.pick(&["1", "9223372036854775807", "9223372036854775808"]))
            }
            11 => ("edition", ordered, self.pick(&["1", "-9223372036854775808"])),
            12 => {
                let lists =
                    ["tags", "editors.given_name", "author.aliases", "editors.pupils.aliases"];
                (self.pick(&lists), ":", &*text)
            }
            13 => self.pick(&[
                ("scores", ":", float),
                ("editors.age", ":", &*small),
                ("editors.verified", ":", &*bool),
                ("editors.birth_time", ":", time),
                ("notes", ":", dynamic),
                ("notes.a", ":", dynamic),
            ]),
            14 => return format!("labels.\"{key}\" {ordered} {text}"),
            15 | 16 => {
                let operator = if dynamic == bool { equal } else { ordered };
                let inner = if self.rng.bool() { format!(".\"{inner}\"") } else { String::new() };
                return format!("extra.\"{key}\"{inner} {operator} {dynamic}");
            }
            17 => return format!("{}:\"{key}\"", self.pick(&["labels", "extra"])),
            18 => {
                return format!("{}{}", self.pick(SORTABLE), self.pick(&[":*", "=null", "!=null"]));
            }
            19 => {
                let paths = [
                    "author",
                    "tags",
                    "labels",
                    "editors",
                    "extra",
                    "extra.a",
                    "print",
                    "editors.mentor",
                    "editors.aliases",
                    "editors.given_name",
                    "translators.0",
                ];
                (self.pick(&paths), ":", "*")
            }
            20 => return self.pick(&["in_print", "author.verified"]).to_owned(),
            _ => return text,
        };
        format!("{path} {operator} {value}")
    }

    pub fn filter(&mut self, depth: u32) -> String {
        let mut filter = String::new();
        for index in 0..self.pick(&[1, 1, 1, 2, 2, 3, 6]) {
            if index > 0 {
                filter += self.pick(&[" AND ", " ", " OR ", " OR "]);
            }
            filter += self.pick(&["", "", "", "NOT ", "-"]);
            if depth > 0 && self.below(5) == 0 {
                filter = format!("{filter}({})", self.filter(depth - 1));
            } else {
                filter += &self.restriction();
            }
        }
        filter
    }

    pub fn order_by(&mut self) -> String {
        let mut paths = SORTABLE.to_vec();
        self.rng.shuffle(&mut paths);
        // Keys with few values come first now and then, so that rows tie on many.
        if self.below(6) == 0 {
            paths = vec!["in_print", "author.verified", "print.copies", "pages", "state", "loan"];
        } else {
            paths.truncate(self.below(4));
        }
        let keys = paths.iter().map(|path| format!("{path}{}", self.pick(&["", " desc"])));
        keys.collect::<Vec<_>>().join(",")
    }
}
