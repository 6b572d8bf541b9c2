//! One way in which a database does not fit a table.

use std::fmt;

/// One thing that [`Table::check`](crate::Table::check) has found wrong, and what mends it.
///
/// Its `Display` is the same in prose, and may offer other ways too. Mending one fault can bring
/// another to light, so check again afterwards.
///
/// ```
/// # use change_tests::library::Book;
/// use prost_aip::mask;
/// use prost_aip_sqlx::Table;
/// use sqlx::{AssertSqlSafe, Sqlite};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
/// # let earlier = Table::<Book, Sqlite>::new("books", mask!(Book: title))?;
/// # sqlx::raw_sql(AssertSqlSafe(earlier.schema())).execute(&pool).await?;
/// // The database has no column for `rating` yet.
/// let books = Table::<Book, Sqlite>::new("books", mask!(Book: title, rating))?;
/// let error = books.check(&pool).await.unwrap_err();
/// let [fault] = error.schema_faults() else { panic!("{error}") };
/// assert_eq!(fault.statements(), ["ALTER TABLE `books` ADD COLUMN `rating` INTEGER"]);
/// assert!(fault.needs_fill() && !fault.breaks_older_servers());
///
/// sqlx::raw_sql(AssertSqlSafe(fault.statements().join("; "))).execute(&pool).await?;
/// books.fill(&pool).await?;
/// books.check(&pool).await?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchemaFault {
    prose: String,
    statements: Vec<String>,
    needs_fill: bool,
    breaks_older_servers: bool,
    /// Whether `fill` would fail or do harm until this is mended.
    pub(crate) stops_fill: bool,
}

impl SchemaFault {
    /// The statements to run, in order and in one transaction. There are none if [`fill`](crate::Table::fill)
    /// is enough, or if a person has to decide.
    #[must_use]
    pub fn statements(&self) -> &[String] {
        &self.statements
    }

    /// Whether [`fill`](crate::Table::fill) must follow the statements.
    #[must_use]
    pub fn needs_fill(&self) -> bool {
        self.needs_fill
    }

    /// Whether the servers that fit the database now must be stopped first. That is so after a rename,
    /// where [`with_stored_names`](crate::Table::with_stored_names) is the way to keep them running.
    #[must_use]
    pub fn breaks_older_servers(&self) -> bool {
        self.breaks_older_servers
    }

    pub(crate) fn new(prose: impl Into<String>) -> Self {
        Self {
            prose: prose.into(),
            statements: Vec::new(),
            needs_fill: false,
            breaks_older_servers: false,
            stops_fill: false,
        }
    }

    /// For statements that the prose does not spell out.
    pub(crate) fn with_statements(self, statements: Vec<String>) -> Self {
        Self { statements, ..self }
    }

    pub(crate) fn run(self, statements: Vec<String>) -> Self {
        Self { prose: format!("{}; run {}", self.prose, statements.join("; ")), statements, ..self }
    }

    pub(crate) fn then_fill(self) -> Self {
        let stops_fill = !self.statements.is_empty();
        let prose = self.prose + if stops_fill { ", then call `fill`" } else { "; call `fill`" };
        Self { prose, needs_fill: true, stops_fill, ..self }
    }

    pub(crate) fn of_rename(self) -> Self {
        Self { breaks_older_servers: true, stops_fill: true, ..self }
    }
}

impl fmt::Display for SchemaFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.prose)
    }
}

/// All the faults of one table.
#[derive(Debug)]
pub(crate) struct Mismatch {
    pub table: String,
    pub faults: Vec<SchemaFault>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the table `{}`:", self.table)?;
        self.faults.iter().try_for_each(|fault| write!(f, "\n- {fault}"))
    }
}

impl std::error::Error for Mismatch {}
