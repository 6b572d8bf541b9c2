//! The SQL for the value at a path, in a column of its own or inside JSON.

use super::column::Column;
use super::dialect::Dialect;
use super::json;
use super::storage::{Fit, Storage};
use super::values::{Bindings, SqlValue};
use crate::list::filter::{Comparator, Path, Segment};

/// A longer way into `PostgreSQL`'s JSON is one call, so that its length does not multiply that of a
/// filter's list of values.
const MAX_ARROWS: usize = 3;

/// An expression for a scalar, which is `NULL` where that is unset.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Operand {
    pub sql: String,
    pub storage: Storage,
    pub is_in_json: bool,
}

impl Operand {
    /// Text gets the collation that compares bytes, whatever its column has.
    fn new(sql: String, storage: Storage, dialect: Dialect) -> Self {
        let sql = match dialect {
            _ if !storage.is_text() => sql,
            Dialect::Sqlite => format!("{sql} COLLATE BINARY"),
            Dialect::Postgres => format!("{sql} COLLATE \"C\""),
        };
        Self { sql, storage, is_in_json: false }
    }

    /// Under the operand's collation, `lower` changes only ASCII.
    pub fn in_lower_case(&self) -> Self {
        Self { sql: format!("lower({})", self.sql), ..*self }
    }

    /// The SQL for a value to compare it with.
    pub fn bind(&self, value: SqlValue, bindings: &mut Bindings) -> String {
        let is_parsed = self.is_in_json && bindings.dialect == Dialect::Sqlite;
        match value {
            // Some versions misread a number's last bit, so both sides have to be read alike.
            SqlValue::Float(Some(number)) if is_parsed && number.is_finite() => {
                format!("json_extract({}, '$')", bindings.bind(format!("{number:?}")))
            }
            value => bindings.bind(value) + self.storage.cast(),
        }
    }

    pub fn compare(&self, comparator: Comparator, fit: Fit, bindings: &mut Bindings) -> String {
        use Comparator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let (comparator, value) = match (fit, comparator) {
            (Fit::Exactly(value), _) => (comparator, value),
            (Fit::JustAbove(value), Less | LessOrEqual) => (LessOrEqual, value),
            (Fit::JustAbove(value), Greater | GreaterOrEqual) => (Greater, value),
            (_, NotEqual)
            | (Fit::AboveAll, Less | LessOrEqual)
            | (Fit::BelowAll, Greater | GreaterOrEqual) => return self.is_set(),
            (_, Equal) | (Fit::AboveAll | Fit::BelowAll, _) => return self.never(),
        };
        format!("{} {} {}", self.sql, comparator.as_str(), self.bind(value, bindings))
    }

    pub fn is_set(&self) -> String {
        format!("{} IS NOT NULL", self.sql)
    }

    /// False. The expression stays in, because it may hold placeholders that are bound already.
    pub fn never(&self) -> String {
        format!("({} IS NULL AND 1 = 0)", self.sql)
    }
}

/// Where the value at a path is.
pub(super) enum Location {
    Column(Operand),
    Json(Node),
}

/// A place in a JSON document.
pub(super) struct Node {
    dialect: Dialect,
    /// The `FROM` items that give the elements of the lists on the way.
    pub lists: Vec<String>,
    /// In `PostgreSQL` a `jsonb`. In `SQLite` a scalar, or the JSON text of anything else.
    value: String,
    /// The name of its JSON type.
    json_type: String,
}

impl Location {
    /// `column` is that of `path`, or of a path that leads to it.
    pub fn new(column: &Column, path: &Path, bindings: &mut Bindings) -> Self {
        let (holds, dialect) = (column.path.route.leads_to, bindings.dialect);
        if holds.is_scalar() {
            let storage = Storage::of_column(holds, column.unit, dialect);
            return Self::Column(Operand::new(column.sql.clone(), storage, dialect));
        }
        let inside = &column.names.segments(path)[column.path.segments().len()..];
        Self::Json(match dialect {
            Dialect::Sqlite => Node::in_sqlite(&column.sql, inside, bindings),
            Dialect::Postgres => Node::in_postgres(&column.sql, inside, bindings),
        })
    }

    /// For a path that leads to a scalar.
    pub fn operand(&self, path: &Path) -> Operand {
        match self {
            Self::Column(operand) => operand.clone(),
            Self::Json(node) => node.scalar(Storage::in_json(path.route.leads_to)),
        }
    }
}

impl Node {
    fn in_postgres(column: &str, segments: &[Segment], bindings: &mut Bindings) -> Self {
        let (mut value, mut lists) = (format!("{column}::jsonb"), Vec::new());
        for (index, run) in segments.split(|segment| *segment == Segment::Each).enumerate() {
            if index > 0 {
                let alias = format!("aip_list{}", lists.len());
                lists.push(format!("jsonb_array_elements({value}) AS {alias} (aip_element)"));
                value = format!("{alias}.aip_element");
            }
            value = postgres_member(value, run, bindings);
        }
        let json_type = format!("jsonb_typeof({value})");
        Self { dialect: Dialect::Postgres, lists, value, json_type }
    }

    fn in_sqlite(column: &str, segments: &[Segment], bindings: &mut Bindings) -> Self {
        let (mut document, mut lists) = (column.to_owned(), Vec::new());
        let mut runs = segments.split(|segment| *segment == Segment::Each);
        let last = runs.next_back().unwrap_or_default();
        let mut element = None;
        for run in runs {
            if lists.is_empty() {
                // Or json_each's own columns would hide one called `value`, `path` or the like.
                lists.push(format!("(SELECT {document} AS aip_json)"));
                "aip_json".clone_into(&mut document);
            }
            let alias = format!("aip_list{}", lists.len());
            lists.push(format!("json_each({document}, {}) AS {alias}", sqlite_path(run, bindings)));
            document = format!("CASE {alias}.type WHEN 'object' THEN {alias}.value END");
            element = Some(alias);
        }
        let (value, json_type) = if let (Some(alias), []) = (element, last) {
            (format!("{alias}.value"), format!("{alias}.type"))
        } else {
            let path = sqlite_path(last, bindings);
            (format!("json_extract({document}, {path})"), format!("json_type({document}, {path})"))
        };
        Self { dialect: Dialect::Sqlite, lists, value, json_type }
    }

    fn scalar(&self, storage: Storage) -> Operand {
        self.operand(self.read_as(storage), storage)
    }

    fn operand(&self, sql: String, storage: Storage) -> Operand {
        Operand { is_in_json: true, ..Operand::new(sql, storage, self.dialect) }
    }

    /// The value if it has the JSON type for `storage`, else `NULL`.
    pub fn dynamic(&self, storage: Storage) -> Operand {
        let types = match (self.dialect, storage) {
            (Dialect::Sqlite, Storage::Bool) => "'true', 'false'",
            (Dialect::Sqlite, Storage::Float) => "'integer', 'real'",
            (Dialect::Sqlite, _) => "'text'",
            (Dialect::Postgres, Storage::Bool) => "'boolean'",
            (Dialect::Postgres, Storage::Float) => "'number'",
            (Dialect::Postgres, _) => "'string'",
        };
        let (json_type, value) = (&self.json_type, self.read_as(storage));
        let sql = format!("CASE WHEN {json_type} IN ({types}) THEN {value} END");
        self.operand(sql, storage)
    }

    fn read_as(&self, storage: Storage) -> String {
        let value = &self.value;
        match (self.dialect, storage) {
            (Dialect::Sqlite, Storage::Float) => format!("CAST({value} AS REAL)"),
            (Dialect::Sqlite, _) => value.clone(),
            (Dialect::Postgres, Storage::Bool) => format!("({value} #>> '{{}}')::boolean"),
            (Dialect::Postgres, Storage::Count(_)) => format!("({value} #>> '{{}}')::bigint"),
            (Dialect::Postgres, Storage::Float) => format!("({value} #>> '{{}}')::float8"),
            (Dialect::Postgres, _) => format!("({value} #>> '{{}}')"),
        }
    }

    pub fn is_set(&self) -> String {
        format!("{} != 'null'", self.json_type)
    }

    /// For a list or a map.
    pub fn is_filled(&self) -> String {
        format!("{} NOT IN ('[]', '{{}}', 'null')", self.value)
    }
}

/// What `segments`, which pass no list, lead to in `value`.
fn postgres_member(value: String, segments: &[Segment], bindings: &mut Bindings) -> String {
    let Some(path) = json_path(segments) else { return format!("({value} -> NULL::text)") };
    if segments.len() > MAX_ARROWS {
        let path = bindings.bind(format!("strict {path}"));
        return format!("jsonb_path_query_first({value}, {path}::jsonpath, '{{}}', true)");
    }
    segments.iter().fold(value, |value, segment| match segment {
        Segment::Field(name) => format!("({value} -> '{name}')"),
        Segment::Key(key) => format!("({value} -> {})", bindings.bind(key.as_str())),
        Segment::Each => value,
    })
}

/// `NULL`, which finds nothing, for a key that cannot be stored.
fn sqlite_path(segments: &[Segment], bindings: &mut Bindings) -> String {
    match json_path(segments) {
        None => bindings.constant("NULL"),
        Some(_) if segments.is_empty() => bindings.constant("'$'"),
        Some(path) => bindings.bind(path),
    }
}

/// `None` for a key that cannot be stored.
fn json_path(segments: &[Segment]) -> Option<String> {
    let mut path = "$".to_owned();
    for segment in segments {
        path.push('.');
        match segment {
            Segment::Key(key) if key.contains('\0') => return None,
            Segment::Key(key) => json::quote(key, &mut path),
            Segment::Field(name) => path.push_str(name),
            Segment::Each => {}
        }
    }
    Some(path)
}
