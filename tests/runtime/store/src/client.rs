//! Calls the tracker as one user, through tonic's service trait.

use std::fmt::Debug;
use std::pin::Pin;
use std::sync::Arc;

use prost_types::FieldMask;
use tonic::{Request, Response, Status};

use crate::tracker::{tracker_server::Tracker, *};

/// A message with these fields, each made by `into`.
#[macro_export]
macro_rules! new {
    ($message:ident { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let mut message = $message::default();
        $(message.$field = Into::into($crate::new!(@value $field $($value)?));)*
        message
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}

/// Sends the request that [`new!`] makes, and waits for the answer.
#[macro_export]
macro_rules! send {
    ($client:expr, $($request:tt)*) => { $client.send($crate::new!($($request)*)).await };
}

type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<Response<T>, Status>> + Send + 'a>>;

/// A request, which knows its RPC.
pub trait Rpc: Sized {
    type Response: Debug;

    fn call(service: &dyn Tracker, request: Request<Self>) -> Pending<'_, Self::Response>;
}

#[derive(Clone)]
pub struct Client {
    pub service: Arc<dyn Tracker>,
    pub user: &'static str,
}

impl Client {
    pub async fn send<Q: Rpc>(&self, request: Q) -> Result<Q::Response, Status> {
        let mut request = Request::new(request);
        request.metadata_mut().insert("user", self.user.parse().unwrap());
        Q::call(&*self.service, request).await.map(Response::into_inner)
    }
}

pub fn paths(paths: &str) -> FieldMask {
    FieldMask { paths: paths.split_terminator(',').map(String::from).collect() }
}

/// The parent and the id in a name.
pub fn split(name: &str) -> (&str, &str) {
    let (collection, id) = name.rsplit_once('/').unwrap();
    (collection.rsplit_once('/').unwrap_or_default().0, id)
}

/// Creates a resource of any type, which is private if it has an `owner`.
pub async fn create(client: &Client, name: &str, owner: &str) -> Result<(), Status> {
    let ((parent, id), private) = (split(name), !owner.is_empty());
    match name.rsplit('/').nth(1).unwrap() {
        "orgs" => send!(client, CreateOrgRequest { org_id: id, org: Org::default() }).map(drop),
        "projects" => {
            let project = new!(Project { private, owner });
            send!(client, CreateProjectRequest { parent, project_id: id, project }).map(drop)
        }
        "labels" => {
            let label = new!(Label { private, owner });
            send!(client, CreateLabelRequest { parent, label_id: id, label }).map(drop)
        }
        "issues" => client.send(creation(new!(Issue { name, private, owner }))).await.map(drop),
        "comments" => {
            let comment = new!(Comment { text: "hi", private, owner });
            send!(client, CreateCommentRequest { parent, comment_id: id, comment }).map(drop)
        }
        _ => {
            let note = new!(Note { private, owner });
            send!(client, CreateNoteRequest { parent, note_id: id, note }).map(drop)
        }
    }
}

/// The request that creates `issue` under its name.
pub fn creation(mut issue: Issue) -> CreateIssueRequest {
    let name = std::mem::take(&mut issue.name);
    new!(CreateIssueRequest { parent: split(&name).0, issue_id: split(&name).1, issue })
}

pub fn patch(issue: Issue, mask: &str) -> UpdateIssueRequest {
    new!(UpdateIssueRequest { issue, update_mask: paths(mask) })
}

macro_rules! rpcs {
    ($($method:ident: $request:ty => $response:ty,)*) => {$(
        impl Rpc for $request {
            type Response = $response;

            fn call(service: &dyn Tracker, request: Request<Self>) -> Pending<'_, $response> {
                service.$method(request)
            }
        }
    )*};
}

rpcs! {
    get_org: GetOrgRequest => Org,
    list_orgs: ListOrgsRequest => ListOrgsResponse,
    create_org: CreateOrgRequest => Org,
    update_org: UpdateOrgRequest => Org,
    delete_org: DeleteOrgRequest => (),
    get_project: GetProjectRequest => Project,
    list_projects: ListProjectsRequest => ListProjectsResponse,
    create_project: CreateProjectRequest => Project,
    update_project: UpdateProjectRequest => Project,
    delete_project: DeleteProjectRequest => Project,
    undelete_project: UndeleteProjectRequest => Project,
    get_settings: GetSettingsRequest => Settings,
    update_settings: UpdateSettingsRequest => Settings,
    get_label: GetLabelRequest => Label,
    list_labels: ListLabelsRequest => ListLabelsResponse,
    create_label: CreateLabelRequest => Label,
    update_label: UpdateLabelRequest => Label,
    delete_label: DeleteLabelRequest => (),
    batch_delete_labels: BatchDeleteLabelsRequest => (),
    get_issue: GetIssueRequest => Issue,
    list_issues: ListIssuesRequest => ListIssuesResponse,
    create_issue: CreateIssueRequest => Issue,
    update_issue: UpdateIssueRequest => Issue,
    delete_issue: DeleteIssueRequest => Issue,
    undelete_issue: UndeleteIssueRequest => Issue,
    batch_get_issues: BatchGetIssuesRequest => Issues,
    batch_create_issues: BatchCreateIssuesRequest => Issues,
    batch_update_issues: BatchUpdateIssuesRequest => Issues,
    batch_delete_issues: BatchDeleteIssuesRequest => Issues,
    close_issue: CloseIssueRequest => Issue,
    copy_issue: CopyIssueRequest => Issue,
    search_issues: SearchIssuesRequest => SearchIssuesResponse,
    export_issue: ExportIssueRequest => (),
    get_comment: GetCommentRequest => Comment,
    list_comments: ListCommentsRequest => ListCommentsResponse,
    create_comment: CreateCommentRequest => Comment,
    update_comment: UpdateCommentRequest => Comment,
    delete_comment: DeleteCommentRequest => (),
    get_note: GetNoteRequest => Note,
    list_notes: ListNotesRequest => ListNotesResponse,
    create_note: CreateNoteRequest => Note,
    update_note: UpdateNoteRequest => Note,
    delete_note: DeleteNoteRequest => (),
}
