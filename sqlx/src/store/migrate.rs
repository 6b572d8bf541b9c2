//! Brings a database up to a store's tables, by what `check` finds.

use prost_aip::Dialect;

use super::Store;
use super::access::Caller;
use super::attempt::Backoff;
use super::entry::AnyEntry;
use super::session::Mode;
use super::work::Work;
use crate::backend::{Backend, placeholder, sql};
use crate::error::Error;
use crate::table::check::{Comparison, FindClash, check};
use crate::table::definition::{Definition, Numbered};
use crate::table::fault::SchemaFault;
use crate::table::survey::Survey;

/// The key of `PostgreSQL`'s advisory lock: "prostaip" in ASCII. Every release must take the same one.
const LOCK: i64 = i64::from_be_bytes(*b"prostaip");
/// Mending one fault can bring another to light.
const MAX_ROUNDS: usize = 4;
const SINGLETONS_PER_TRANSACTION: usize = 100;

/// One table, or one of the store's own.
struct Part<'a, DB> {
    definition: &'a Definition,
    entry: Option<&'a dyn AnyEntry<DB>>,
}

/// What a table lacks.
struct Lack {
    statements: Vec<String>,
    needs_fill: bool,
}

impl<DB: Backend> Part<'_, DB> {
    fn find_clash(&self, recorded: &Numbered) -> Option<String> {
        self.entry?.find_clash(recorded)
    }

    /// Fails on a fault that a person has to mend, or whose mending would break older servers.
    async fn lack(&self, connection: &mut DB::Connection) -> Result<Lack, Error> {
        let (definition, find_clash): (_, FindClash<'_>) =
            (self.definition, &|it| self.find_clash(it));
        let (faults, is_recorded) = match Survey::read::<DB>(connection, definition).await {
            Ok(found) => (
                Comparison { definition, found: &found, find_clash }.faults(),
                definition.fields().all(|column| found.knows_all_of(column)),
            ),
            Err(error) if error.schema_faults().is_empty() => return Err(error),
            Err(error) => (error.schema_faults().to_vec(), true),
        };
        let is_mendable = |it: &SchemaFault| {
            !it.breaks_older_servers() && (it.needs_fill() || !it.statements().is_empty())
        };
        if !faults.iter().all(is_mendable) {
            return Err(definition.mismatch(faults));
        }
        Ok(Lack {
            statements: faults.iter().flat_map(SchemaFault::statements).cloned().collect(),
            needs_fill: !is_recorded || faults.iter().any(SchemaFault::needs_fill),
        })
    }
}

impl<DB: Backend> Store<DB> {
    fn parts(&self) -> Vec<Part<'_, DB>> {
        let tables =
            self.0.tables.iter().map(|it| Part { definition: it.definition(), entry: Some(it) });
        let own = [&self.0.log.definition, &self.0.operations.definition];
        tables.chain(own.map(|definition| Part { definition, entry: None })).collect()
    }

    /// The statements that create every table, for migrations of your own. They leave alone what exists.
    #[must_use]
    pub fn schema(&self) -> String {
        self.parts().iter().map(|part| part.definition.schema()).collect()
    }

    /// Checks every table as [`Table::check`](crate::Table::check) does, and changes nothing.
    ///
    /// # Errors
    ///
    /// The error of the first table that does not fit.
    pub async fn check(&self) -> Result<(), Error> {
        let mut connection = self.0.pool.acquire().await?;
        for part in self.parts() {
            check::<DB>(&mut connection, part.definition, &|it| part.find_clash(it)).await?;
        }
        Ok(())
    }

    /// Adds the tables, columns and indexes that are missing, fills the new columns, and gives each existing
    /// parent its singletons. It drops nothing, so older servers keep working.
    ///
    /// Replicas may run it at the same time, and it may be stopped and run again. Writers wait while it builds
    /// an index, so on a large table make that yourself first, from what [`check`](Self::check) says.
    ///
    /// # Errors
    ///
    /// The error of `check`, with nothing changed, if a field has been renamed or has another type. An error
    /// of [`fill`](crate::Table::fill), or `ALREADY_EXISTS` if stored resources break a new unique key.
    pub async fn migrate(&self) -> Result<(), Error> {
        let mut backoff = Backoff::default();
        while let Err(error) = self.mend_tables().await {
            backoff.after(error).await?;
        }
        for singletons in self.0.tables.iter().collect::<Vec<_>>() {
            for (owners, tail) in self.owners_of(singletons) {
                self.make_singletons(singletons, owners, &tail).await?;
            }
        }
        Ok(())
    }

    /// Makes up for what older servers left undone during a rollout, and returns how many rows it corrected.
    /// Call it once, when the last of them has stopped. It [fills](crate::Table::fill) every table's columns,
    /// and gives their singletons to the parents that lack them.
    ///
    /// It reads every row. It may run beside servers, and may be stopped and run again.
    ///
    /// # Errors
    ///
    /// Those of [`migrate`](Self::migrate).
    pub async fn fill(&self) -> Result<u64, Error> {
        self.migrate().await?;
        let mut corrected = 0;
        for table in self.0.tables.iter().collect::<Vec<_>>() {
            corrected += table.fill(self).await?;
        }
        Ok(corrected)
    }

    async fn mend_tables(&self) -> Result<(), Error> {
        let mut lacking = Vec::new();
        for part in self.parts() {
            let lack = part.lack(&mut *self.0.pool.acquire().await?).await?;
            if lack.needs_fill || !lack.statements.is_empty() {
                lacking.push(part);
            }
        }
        for part in &lacking {
            for _ in 0..MAX_ROUNDS {
                let lack = self.alter(part).await?;
                if let Some(entry) = part.entry.filter(|_| lack.needs_fill) {
                    entry.fill(self).await?;
                }
                if lack.statements.is_empty() {
                    break;
                }
            }
        }
        if lacking.is_empty() { Ok(()) } else { self.check().await }
    }

    /// Runs the statements that `part` lacks once it is this replica's turn, and gives what it lacked.
    async fn alter(&self, part: &Part<'_, DB>) -> Result<Lack, Error> {
        let is_postgres = DB::DIALECT == Dialect::Postgres;
        // At a higher level it would not see what the replica before it has done.
        let begin = if is_postgres { "BEGIN ISOLATION LEVEL READ COMMITTED" } else { DB::BEGIN };
        let _turn = self.0.take_turn().await;
        let mut transaction = self.0.pool.begin_with(begin).await?;
        if is_postgres {
            let lock = sql(format!("SELECT 1 FROM pg_advisory_xact_lock({LOCK})"));
            DB::run_bound(&mut transaction, lock, Vec::new()).await?;
        }
        let lack = part.lack(&mut transaction).await?;
        for statement in &lack.statements {
            tracing::info!(statement, "migrating");
            let run = DB::run_bound(&mut transaction, sql(statement), Vec::new()).await;
            run.map_err(|error| Error::from(error).during(statement))?;
        }
        transaction.commit().await?;
        Ok(lack)
    }

    /// The tables whose resources have a singleton in `singletons`, each with what that adds to their names.
    fn owners_of(&self, singletons: &dyn AnyEntry<DB>) -> Vec<(&str, String)> {
        let mut owners = Vec::new();
        for outline in self.0.tables.iter().map(AnyEntry::outline) {
            for shape in &singletons.outline().shapes {
                let tails = outline.shapes.iter().filter_map(|owner| shape.tail_after(owner));
                owners.extend(tails.map(|tail| (&*outline.table, tail)));
            }
        }
        owners.sort_unstable();
        owners.dedup();
        owners
    }

    async fn make_singletons(
        &self,
        singletons: &dyn AnyEntry<DB>,
        owners: &str,
        tail: &str,
    ) -> Result<(), Error> {
        let (outline, server) = (singletons.outline(), Caller::server());
        let [after_sql, tail_sql] = [1, 2].map(|number| placeholder(DB::DIALECT, number));
        let select = sql(format!(
            "SELECT aip_name FROM {owners} AS aip_owner WHERE aip_name > {after_sql} AND NOT EXISTS \
             (SELECT 1 FROM {} AS aip_own WHERE aip_own.aip_name = aip_owner.aip_name || {tail_sql}) \
             ORDER BY aip_name LIMIT {SINGLETONS_PER_TRANSACTION}",
            outline.table
        ));
        let mut after = String::new();
        loop {
            let (values, mut names) = (vec![after.as_str().into(), tail.into()], Vec::new());
            for row in
                DB::fetch_bound(&mut *self.0.pool.acquire().await?, select.clone(), values).await?
            {
                DB::text_at(&row, 0)?.clone_into(&mut after);
                names.push(format!("{after}{tail}"));
            }
            if names.is_empty() {
                return Ok(());
            }
            names.retain(|name| (outline.is_singleton)(name));
            let body = async |work: &mut Work<'_, DB>| {
                for name in &names {
                    singletons.make_singleton(work, name).await?;
                }
                Ok(())
            };
            self.0.attempt((Mode::Upkeep, "migrate"), &server, body).await?;
        }
    }
}
