//! One interface to both databases. Each connection has temporary tables of its own.

use postgres::types::ToSql;
use prost::Message;
use prost_aip::{Dialect, SqlValue, Statement};

use crate::library::v1::Book;

pub enum Database {
    Sqlite(rusqlite::Connection),
    Postgres(Box<postgres::Client>),
}

impl Database {
    pub fn sqlite() -> Self {
        Self::Sqlite(rusqlite::Connection::open_in_memory().unwrap())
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
