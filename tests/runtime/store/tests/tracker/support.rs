//! A tracker with a database of its own for each test, and short ways to call it.

use std::fmt::Debug;
use std::sync::Arc;

pub use prost_aip::change::Change;
pub use prost_aip::{Filter, Mask, mask};
pub use prost_aip_sqlx::{Caller, Error, Rules, Store, Table, Work};
pub use store_tests::client::{Client, create, creation, patch, paths, split};
pub use store_tests::database::Db;
pub use store_tests::layout::{self, Layout};
pub use store_tests::server::{Header, Private};
pub use store_tests::tracker::*;
pub use store_tests::{new, send};
use tempfile::TempDir;
pub use tonic::{Code, Status};
use tonic_types::StatusExt;

pub const ORG: &str = "orgs/o";
pub const PROJECT: &str = "orgs/o/projects/p";
pub const OTHER: &str = "orgs/o/projects/q";
pub const SETTINGS: &str = "orgs/o/projects/p/settings";
pub const LABEL: &str = "orgs/o/projects/p/labels/l";
pub const A: &str = "orgs/o/projects/p/issues/a";
pub const B: &str = "orgs/o/projects/p/issues/b";
pub const C: &str = "orgs/o/projects/p/issues/c";
pub const COMMENT: &str = "orgs/o/projects/p/issues/a/comments/m";
pub const ID: &str = "0b9f3c1e-7a52-4d6b-9c3e-1f2a3b4c5d6e";

pub const MISSING: &str = "NotFound RESOURCE_NOT_FOUND";
pub const DENIED: &str = "PermissionDenied WRITE_DENIED";

pub struct App<DB: Db> {
    pub store: Store<DB>,
    pub root: Client,
    pub ann: Client,
    pub bob: Client,
    folder: Arc<TempDir>,
}

impl<DB: Db> App<DB> {
    /// It has `ORG` and `PROJECT`.
    pub async fn new() -> Self {
        let app = Self::empty().await;
        app.store.migrate().await.unwrap();
        app.add(&[ORG, PROJECT]).await;
        app
    }

    /// Its database has no tables.
    pub async fn empty() -> Self {
        crate::log::install();
        let folder = TempDir::new().unwrap();
        let pool = DB::create(folder.path()).await;
        Self::of(DB::layout().builder(&pool).build(Header).unwrap(), folder.into())
    }

    fn of(store: Store<DB>, folder: Arc<TempDir>) -> Self {
        let service = DB::serve(store.clone());
        let [root, ann, bob] =
            ["root", "ann", "bob"].map(|user| Client { service: service.clone(), user });
        Self { store, root, ann, bob, folder }
    }

    /// Another server on the same database.
    pub fn serving(&self, store: Store<DB>) -> Self {
        Self::of(store, self.folder.clone())
    }

    pub fn laid_out(&self, layout: Layout<DB>) -> Self {
        self.serving(layout.builder(self.store.pool()).build(Header).unwrap())
    }

    pub fn with<R: prost_aip::Message + prost::Message>(
        &self,
        table: Table<R, DB>,
        rules: impl Rules<R, DB>,
    ) -> Self {
        self.laid_out(DB::layout().with(table, rules))
    }

    pub async fn sql(&self, sql: &str) -> Vec<String> {
        DB::run_sql(&mut self.store.pool().acquire().await.unwrap(), sql).await.unwrap()
    }

    /// The names of all its rows.
    pub async fn rows(&self, table: &str) -> Vec<String> {
        self.sql(&format!("SELECT aip_name FROM {table} ORDER BY 1")).await
    }

    pub async fn add(&self, names: &[&str]) {
        for name in names {
            create(&self.root, name, "").await.unwrap();
        }
    }

    /// Adds resources that are private to `ann`.
    pub async fn hide(&self, names: &[&str]) {
        for name in names {
            create(&self.root, name, "ann").await.unwrap();
        }
    }
}

impl App<sqlx::Postgres> {
    pub async fn schema(&self) -> String {
        self.sql("SELECT current_schema()").await.remove(0)
    }
}

pub fn upsert(issue: Issue) -> UpdateIssueRequest {
    new!(UpdateIssueRequest { issue, allow_missing: true })
}

pub async fn get(client: &Client, name: &str) -> Result<Issue, Status> {
    send!(client, GetIssueRequest { name })
}

/// The last segment of each one's name.
pub fn ids<R: prost_aip::Message>(resources: &[R]) -> String {
    let ids = resources.iter().map(|it| split(prost_aip::store::name_of(it)).1);
    ids.collect::<Vec<_>>().join(" ")
}

/// The ids in all the pages, which must agree with `total_size`.
pub async fn listed(client: &Client, mut request: ListIssuesRequest) -> String {
    let mut issues = Vec::new();
    loop {
        let page = client.send(request.clone()).await.unwrap();
        issues.extend(page.issues);
        if page.next_page_token.is_empty() {
            assert_eq!(usize::try_from(page.total_size), Ok(issues.len()));
            return ids(&issues);
        }
        request.page_token = page.next_page_token;
    }
}

pub async fn under(client: &Client, parent: &str) -> String {
    listed(client, new!(ListIssuesRequest { parent, page_size: 2 })).await
}

/// The error's code, its reason and the fields that it blames. It must have the API's domain.
#[track_caller]
pub fn refusal<T: Debug>(result: Result<T, impl Into<Status>>) -> String {
    let status: Status = result.map_err(Into::into).unwrap_err();
    let (details, mut words) = (status.get_error_details(), vec![format!("{:?}", status.code())]);
    if let Some(info) = details.error_info() {
        assert_eq!(info.domain, "tracker.example.com", "{status:?}");
        words.push(info.reason.clone());
    }
    let violations = details.bad_request().into_iter().flat_map(|it| &it.field_violations);
    words.extend(violations.map(|it| it.field.clone()));
    words.join(" ")
}

/// The same without the reason, where that is the runtime's to test.
#[track_caller]
pub fn invalid<T: Debug>(result: Result<T, Status>) -> String {
    let refusal = refusal(result);
    assert!(refusal.starts_with("InvalidArgument "), "{refusal}");
    refusal.splitn(3, ' ').nth(2).unwrap_or_default().to_owned()
}
