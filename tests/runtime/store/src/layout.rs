//! The tracker's tables, any of which a test can replace.

use std::any::TypeId;
use std::time::Duration;

use prost_aip::{Message, PageTokens, mask};
use prost_aip_sqlx::{Backend, Rules, StoreBuilder, Table};
use sqlx::Pool;

use crate::server::Private;
use crate::tracker::*;

pub const MONTH: Duration = Duration::from_hours(30 * 24);

type Addition<DB> = Box<dyn FnOnce(StoreBuilder<DB>) -> StoreBuilder<DB> + Send>;

pub struct Layout<DB: Backend> {
    tables: Vec<(TypeId, Addition<DB>)>,
    pub tokens: PageTokens,
}

impl<DB: Backend> Default for Layout<DB> {
    fn default() -> Self {
        let notes = Table::new("notes", mask!(Note: private, owner, issue)).unwrap();
        let orgs = Table::new("orgs", mask!(Org: title)).unwrap();
        let orgs: Addition<DB> = Box::new(|builder| builder.table(orgs));
        Self { tables: vec![(TypeId::of::<Org>(), orgs)], tokens: PageTokens::new([7; 32]) }
            .with(comments(), Private)
            .with(issues(), Private)
            .with(notes.with_reference_under::<Issue>("", "issue").unwrap(), Private)
            .with(projects(), Private)
            .with(labels(), Private)
            .with(settings(), Private)
    }
}

impl<DB: Backend> Layout<DB> {
    pub fn with<R: Message + prost::Message>(
        self,
        table: Table<R, DB>,
        rules: impl Rules<R, DB>,
    ) -> Self {
        let mut layout = self.without::<R>();
        layout.tables.push((TypeId::of::<R>(), Box::new(|it| it.table_with(table, rules))));
        layout
    }

    pub fn without<R: Message>(mut self) -> Self {
        self.tables.retain(|table| table.0 != TypeId::of::<R>());
        self
    }

    /// Its time limit is one that a busy machine does not reach.
    pub fn builder(self, pool: &Pool<DB>) -> StoreBuilder<DB> {
        let builder = prost_aip_sqlx::Store::builder(pool.clone(), self.tokens);
        let builder = builder.time_limit(Duration::from_mins(2));
        self.tables.into_iter().fold(builder, |builder, (_, add)| add(builder))
    }
}

pub fn projects<DB: Backend>() -> Table<Project, DB> {
    let table = Table::new("projects", mask!(Project: title, private, owner)).unwrap();
    table.with_retention(MONTH).unwrap()
}

pub fn settings<DB: Backend>() -> Table<Settings, DB> {
    let table = Table::new("settings", mask!(Settings: private, owner, default_label)).unwrap();
    table.with_reference::<Label>("default_label").unwrap()
}

pub fn labels<DB: Backend>() -> Table<Label, DB> {
    Table::new("labels", mask!(Label: title, private, owner, rank)).unwrap()
}

pub fn issues<DB: Backend>() -> Table<Issue, DB> {
    let columns = mask!(Issue: title, key, priority, private, owner, label, labels, duplicate_of);
    let comments = "(SELECT count(*) FROM comments WHERE comments.aip_parent = issues.aip_name \
                    AND NOT comments.private)";
    Table::new("issues", columns)
        .and_then(|it| it.with_unique("key"))
        .and_then(|it| it.with_reference::<Label>("label"))
        .and_then(|it| it.with_reference::<Label>("labels"))
        .and_then(|it| it.with_reference_under::<Issue>("orgs/{org}", "duplicate_of"))
        .and_then(|it| it.with_index_under("orgs/{org}", "priority desc"))
        .and_then(|it| it.with_expression("comment_count", comments))
        .and_then(|it| it.with_retention(MONTH))
        .unwrap()
}

pub fn comments<DB: Backend>() -> Table<Comment, DB> {
    Table::new("comments", mask!(Comment: private, owner)).unwrap()
}
