//! One interface to both databases. Each connection has temporary tables of its own.

use postgres::types::ToSql;
use prost::Message;
use prost_aip::{Dialect, SqlValue, Statement};

use crate::library::v1::Book;

const SQLITE_HEAP: usize = 256 << 20;

pub enum Database {
    Sqlite(rusqlite::Connection),
    Postgres(Box<postgres::Client>),
}

impl Database {
    pub fn sqlite() -> Self {
        Self::Sqlite(rusqlite::Connection::open_in_memory().unwrap())
    }

    /// The limit on the heap is one for the whole process.
    pub fn small_sqlite() -> Self {
        let mut database = Self::sqlite();
        database.column::<i64>(&format!("PRAGMA hard_heap_limit = {SQLITE_HEAP}"), &[]);
        database
    }

    /// Makes `SQLite` fail once it has taken this many more steps, in planning and running.
    pub fn limit_steps(&mut self, steps: u64) {
        let Self::Sqlite(db) = self else { return };
        let mut taken = 0;
        let is_over = move || {
            taken += 100;
            taken > steps
        };
        // Only newer versions of rusqlite have a result here.
        let _ = db.progress_handler(100, Some(is_over));
    }

    pub fn postgres() -> Self {
        let address = std::env::var("TEST_POSTGRES")
            .expect("TEST_POSTGRES is not set; run this under scripts/with-postgres");
        Self::Postgres(Box::new(postgres::Client::connect(&address, postgres::NoTls).unwrap()))
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            Self::Sqlite(_) => Dialect::Sqlite,
            Self::Postgres(_) => Dialect::Postgres,
        }
    }

    pub fn run(&mut self, text: &str, values: &[SqlValue]) {
        match self {
            Self::Sqlite(db) => drop(db.execute(text, for_sqlite(values)).unwrap()),
            Self::Postgres(db) => drop(db.execute(text, &for_postgres(values)).unwrap()),
        }
    }

    /// The first column of each row.
    pub fn column<T>(&mut self, text: &str, values: &[SqlValue]) -> Vec<T>
    where
        T: rusqlite::types::FromSql + postgres::types::FromSqlOwned,
    {
        let fail = |error: &dyn std::fmt::Debug| -> ! {
            panic!("{:.500}\n{text:.3000}\n{:.1000}", format!("{error:?}"), format!("{values:?}"))
        };
        match self {
            Self::Sqlite(db) => {
                // The cache would keep long statements on the heap.
                db.set_prepared_statement_cache_capacity(if text.len() < 10_000 { 16 } else { 0 });
                let mut statement = db.prepare_cached(text).unwrap_or_else(|error| fail(&error));
                let rows = statement.query_map(for_sqlite(values), |row| row.get(0));
                rows.and_then(Iterator::collect).unwrap_or_else(|error| fail(&error))
            }
            Self::Postgres(db) => {
                let rows =
                    db.query(text, &for_postgres(values)).unwrap_or_else(|error| fail(&error));
                rows.iter().map(|row| row.get(0)).collect()
            }
        }
    }

    /// For a statement that selects encoded books.
    pub fn books(&mut self, statement: &Statement) -> Vec<Book> {
        let rows = self.column::<Vec<u8>>(&statement.text, &statement.values);
        rows.iter().map(|row| Book::decode(&row[..]).unwrap()).collect()
    }
}

macro_rules! as_trait_objects {
    ($values:expr, $object:ty) => {
        $values.iter().map(|value| -> $object {
            match value {
                SqlValue::Bool(value) => value,
                SqlValue::Int(value) => value,
                SqlValue::Float(value) => value,
                SqlValue::Text(value) => value,
                SqlValue::Bytes(value) => value,
            }
        })
    };
}

fn for_sqlite(values: &[SqlValue]) -> impl rusqlite::Params {
    rusqlite::params_from_iter(as_trait_objects!(values, &dyn rusqlite::ToSql))
}

fn for_postgres(values: &[SqlValue]) -> Vec<&(dyn ToSql + Sync)> {
    as_trait_objects!(values, &(dyn ToSql + Sync)).collect()
}
