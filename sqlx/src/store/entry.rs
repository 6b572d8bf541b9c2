//! A table with its rules, and the same for code that does not know its type.

use std::any::{Any, TypeId};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use prost_aip::__private::Bindings;
use prost_aip::filter::Expr;
use prost_aip::store::internal;
use prost_aip::{Code, Filter, Message, store};

use super::Store;
use super::access::Caller;
use super::judge::Judge;
use super::rules::{Hook, Rules, default_of};
use super::session::Session;
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;
use crate::table::Table;
use crate::table::ancestry::Shape;
use crate::table::definition::{Definition, Numbered};
use crate::table::references::Reference;

const MAX_FILTER_TERMS: usize = 100;
const MAX_RESOURCE_BYTES: usize = 1 << 20;

pub(super) struct Entry<R, DB> {
    pub table: Table<R, DB>,
    pub rules: Box<dyn Rules<R, DB>>,
    pub outline: Outline,
    /// What the defaults of the rules leave behind.
    defaults: TypeId,
    /// For each `Hook`, whether its default has been seen to run.
    is_default: [AtomicBool; 2],
}

pub(super) struct Outline {
    pub resource: TypeId,
    pub message: &'static str,
    pub domain: &'static str,
    /// Quoted.
    pub table: String,
    pub shapes: Vec<Shape>,
    pub has_delete_time: bool,
    pub retention: Option<Duration>,
    pub singletons_of: fn(&str) -> Vec<String>,
    pub is_singleton: fn(&str) -> bool,
}

impl<R: Message + prost::Message, DB: Backend> Entry<R, DB> {
    pub fn new<T: Rules<R, DB>>(mut table: Table<R, DB>, rules: T) -> Self {
        table.fields = table.fields.or_max_filter_terms(MAX_FILTER_TERMS);
        table.limits.resource.get_or_insert(MAX_RESOURCE_BYTES);
        let outline = Outline {
            resource: TypeId::of::<R>(),
            message: internal::message_name::<R>(),
            domain: store::domain::<R>(),
            table: table.definition.table(),
            shapes: Shape::all_of::<R>(),
            has_delete_time: store::is_deleted(&R::default()).is_some(),
            retention: table.description.retention,
            singletons_of: store::singletons_of::<R>,
            is_singleton: internal::is_singleton::<R>,
        };
        let (defaults, _) = default_of::<R, T>(Hook::Decorate);
        Self { table, rules: Box::new(rules), outline, defaults, is_default: Default::default() }
    }

    /// `None` if `judge` sees every row, as the server does.
    pub fn visible(&self, judge: Option<&Judge<'_>>) -> Result<Option<Filter<R>>, Error> {
        judge.map_or(Ok(None), |judge| judge.filter(|| self.ask_visible(judge.caller)))
    }

    fn ask_visible(&self, caller: &Caller) -> Result<Option<Filter<R>>, Error> {
        let mistake = |cause: String| {
            let cause = format!("`visible` of `{}`: {cause}", self.table.definition.name);
            Error::hiding(Code::Internal, "INVALID_RULE", "a rule of the server's is wrong", cause)
        };
        let filter = self.rules.visible(caller).map_err(|error| {
            if error.reason() == "INVALID_FILTER" {
                mistake(error.to_string())
            } else {
                error.into()
            }
        })?;
        if let Some(path) = self.table.columns.unmapped(filter.expr()) {
            return Err(mistake(format!("`{path}` has no column; add it to the table's")));
        }
        Ok(Some(filter).filter(|it| !matches!(it.expr(), Expr::And(terms) if terms.is_empty())))
    }

    pub fn is_default(&self, hook: Hook) -> bool {
        self.is_default[hook as usize].load(Ordering::Relaxed)
    }

    /// Call it after each run of `hook`.
    pub fn learn(&self, hook: Hook, session: &mut Session<DB>) {
        if session.default_run.take() == Some((self.defaults, hook)) {
            self.is_default[hook as usize].store(true, Ordering::Relaxed);
        }
    }
}

#[tonic::async_trait]
pub(super) trait AnyEntry<DB: Backend>: Any + Send + Sync {
    fn outline(&self) -> &Outline;

    fn definition(&self) -> &Definition;

    fn references(&self) -> &[Reference];

    fn find_clash(&self, recorded: &Numbered) -> Option<String>;

    /// Whether `judge` has a filter.
    fn hides_from(&self, judge: Option<&Judge<'_>>) -> Result<bool, Error>;

    /// The condition that `judge` sees a row. `None` if it sees all.
    fn visible_sql(
        &self,
        judge: Option<&Judge<'_>>,
        bindings: &mut Bindings,
    ) -> Result<Option<String>, Error>;

    async fn has_under(
        &self,
        connection: &mut DB::Connection,
        name: &str,
        except: &[String],
    ) -> Result<bool, Error>;

    async fn remove_under(&self, connection: &mut DB::Connection, name: &str)
    -> Result<u64, Error>;

    async fn make_singleton(&self, work: &mut Work<'_, DB>, name: &str) -> Result<(), Error>;

    async fn fill(&self, store: &Store<DB>) -> Result<u64, Error>;

    async fn purge(&self, store: &Store<DB>) -> Result<u64, Error>;
}

#[tonic::async_trait]
impl<R: Message + prost::Message, DB: Backend> AnyEntry<DB> for Entry<R, DB> {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn definition(&self) -> &Definition {
        &self.table.definition
    }

    fn references(&self) -> &[Reference] {
        &self.table.description.references
    }

    fn find_clash(&self, recorded: &Numbered) -> Option<String> {
        self.table.description.find_clash(recorded)
    }

    fn hides_from(&self, judge: Option<&Judge<'_>>) -> Result<bool, Error> {
        Ok(self.visible(judge)?.is_some())
    }

    fn visible_sql(
        &self,
        judge: Option<&Judge<'_>>,
        bindings: &mut Bindings,
    ) -> Result<Option<String>, Error> {
        self.visible(judge)?.map_or(Ok(None), |filter| self.table.condition(&filter, bindings))
    }

    async fn has_under(
        &self,
        connection: &mut DB::Connection,
        name: &str,
        except: &[String],
    ) -> Result<bool, Error> {
        self.table.has_under(connection, name, except).await
    }

    async fn remove_under(
        &self,
        connection: &mut DB::Connection,
        name: &str,
    ) -> Result<u64, Error> {
        self.table.remove_under(connection, name).await
    }

    async fn make_singleton(&self, work: &mut Work<'_, DB>, name: &str) -> Result<(), Error> {
        work.make_singleton(self, name).await
    }

    async fn fill(&self, store: &Store<DB>) -> Result<u64, Error> {
        self.table.fill(store.pool()).await
    }

    async fn purge(&self, store: &Store<DB>) -> Result<u64, Error> {
        store.purge_table(self).await
    }
}
