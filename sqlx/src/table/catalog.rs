//! What a database says that a table has.

use std::collections::{BTreeMap, BTreeSet};

use prost_aip::Dialect;

use crate::backend::{Backend, sql};
use crate::error::Error;

/// Each row is a kind, a name and a detail. A unique index that `ON CONFLICT` would pick has a `key`
/// row for each of its columns.
const SQLITE: &str = "\
    SELECT 'column', name, type FROM pragma_table_info(?1)
    UNION ALL SELECT 'index', name, '' FROM pragma_index_list(?1)
    UNION ALL SELECT 'key', list.name, coalesce(info.name, '')
        FROM pragma_index_list(?1) AS list, pragma_index_info(list.name) AS info
        WHERE list.`unique` AND NOT list.partial
    UNION ALL SELECT 'parent', `table`, '' FROM pragma_foreign_key_list(?1) WHERE `from` = 'aip_parent'
    UNION ALL SELECT 'off', 'foreign_keys', '' FROM pragma_foreign_keys
        WHERE NOT foreign_keys AND EXISTS (SELECT 1 FROM pragma_table_info(?1))";

const POSTGRES: &str = r#"
    WITH indexes AS (SELECT relname::text, pg_index.* FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid
        WHERE indrelid = to_regclass(quote_ident($1)))
    SELECT 'column', attname::text, format_type(atttypid, atttypmod)
            || CASE WHEN attcollation = '"C"'::regcollation THEN ' COLLATE "C"' ELSE '' END
        FROM pg_attribute WHERE attrelid = to_regclass(quote_ident($1)) AND attnum > 0 AND NOT attisdropped
    UNION ALL SELECT CASE WHEN indisvalid THEN 'index' ELSE 'invalid' END, relname, '' FROM indexes
    UNION ALL SELECT 'primary', relname, '' FROM indexes WHERE indisprimary
    UNION ALL SELECT 'deferrable', relname, '' FROM indexes WHERE NOT indimmediate
    UNION ALL SELECT 'key', relname, coalesce(attname::text, '')
        FROM indexes CROSS JOIN generate_series(0, indnkeyatts - 1) AS place
        LEFT JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[place]
        WHERE indisunique AND indisvalid AND indpred IS NULL
    UNION ALL SELECT 'parent', relname::text, '' FROM pg_constraint JOIN pg_class ON pg_class.oid = confrelid
        WHERE conrelid = to_regclass(quote_ident($1)) AND conname = $1 || '_parent'
    UNION ALL SELECT 'off', 'reading', ''
        WHERE NOT has_table_privilege(to_regclass(quote_ident($1)), 'SELECT')"#;

pub(crate) struct Catalog(Vec<[String; 3]>);

impl Catalog {
    pub async fn read<DB: Backend>(
        connection: &mut DB::Connection,
        table: &str,
    ) -> Result<Self, Error> {
        let select = if DB::DIALECT == Dialect::Sqlite { SQLITE } else { POSTGRES };
        let rows = DB::fetch_bound(connection, sql(select), vec![table.into()]).await?;
        Ok(Self(rows.iter().map(texts::<DB>).collect::<sqlx::Result<_>>()?))
    }

    fn of_kind(&self, kind: &'static str) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter(move |it| it[0] == kind).map(|[_, name, detail]| (&**name, &**detail))
    }

    fn has(&self, kind: &'static str, name: &str) -> bool {
        self.of_kind(kind).any(|it| it.0 == name)
    }

    pub fn has_table(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn can_be_read(&self) -> bool {
        self.has_table() && !self.has("off", "reading")
    }

    pub fn column_type(&self, name: &str) -> Option<&str> {
        self.of_kind("column").find(|it| it.0 == name).map(|it| it.1)
    }

    pub fn has_index(&self, name: &str) -> bool {
        self.has("index", name)
    }

    /// A `CREATE INDEX CONCURRENTLY` that failed leaves one.
    pub fn has_invalid_index(&self, name: &str) -> bool {
        self.has("invalid", name)
    }

    pub fn has_primary_key(&self) -> bool {
        self.of_kind("primary").next().is_some()
    }

    /// The unique indexes on just these columns, in any order.
    pub fn keys_on<'c>(&self, columns: impl Iterator<Item = &'c str>) -> Vec<&str> {
        let (wanted, mut keys) =
            (columns.collect::<BTreeSet<_>>(), BTreeMap::<_, BTreeSet<_>>::new());
        for (index, column) in self.of_kind("key") {
            keys.entry(index).or_default().insert(column);
        }
        keys.into_iter().filter(|(_, found)| *found == wanted).map(|(index, _)| index).collect()
    }

    pub fn is_deferrable(&self, index: &str) -> bool {
        self.has("deferrable", index)
    }

    pub fn has_key_to(&self, parent: &str) -> bool {
        self.has("parent", parent)
    }

    pub fn ignores_foreign_keys(&self) -> bool {
        self.has("off", "foreign_keys")
    }
}

pub(crate) fn texts<DB: Backend>(row: &DB::Row) -> sqlx::Result<[String; 3]> {
    let text = |index| DB::text_at(row, index).map(str::to_owned);
    Ok([text(0)?, text(1)?, text(2)?])
}
