//! The helpers, pbjson and reflection all work on the one set of types.

use own_prost::v1::notes_client::NotesClient;
use own_prost::v1::notes_server::{Notes, NotesServer};
use own_prost::v1::{ListNotesRequest, ListNotesResponse, Note, UpdateNoteRequest};
use prost_aip::prelude::*;
use serde_json::json;
use tokio_stream::StreamExt;
use tonic::{Request, Response, Status};
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;

/// Has the notes `a` and `b`, one to a page.
struct Server;

fn stored(id: &str) -> Note {
    let note = json!({
        "name": format!("notes/{id}"), "title": "Old", "text": "Kept",
        "createTime": "2020-01-02T03:04:05Z",
    });
    serde_json::from_value(note).unwrap()
}

#[tonic::async_trait]
impl Notes for Server {
    async fn list_notes(
        &self,
        request: Request<ListNotesRequest>,
    ) -> Result<Response<ListNotesResponse>, Status> {
        let (id, next) =
            if request.get_ref().page_token.is_empty() { ("a", "b") } else { ("b", "") };
        Ok(ListNotesResponse { notes: vec![stored(id)], next_page_token: next.into() }.into())
    }

    async fn update_note(
        &self,
        request: Request<UpdateNoteRequest>,
    ) -> Result<Response<Note>, Status> {
        let request = request.into_inner();
        let mut note = stored(request.target_name()?.note());
        request.apply_update(&mut note)?;
        Ok(note.into())
    }
}

#[tokio::test]
async fn an_update_from_json_follows_its_mask() {
    let request = json!({
        "note": {"name": "notes/b", "title": "New", "createTime": "1999-01-01T00:00:00Z"},
        "updateMask": {"paths": ["title", "create_time"]},
    });
    let request: UpdateNoteRequest = serde_json::from_value(request).unwrap();
    let mut client = NotesClient::new(NotesServer::new(Server));
    let note = client.update_note(request).await.unwrap().into_inner();
    assert_eq!(note, Note { title: "New".into(), ..stored("b") });
}

#[tokio::test]
async fn the_client_of_tonic_has_a_pager() {
    let client = NotesClient::new(NotesServer::new(Server));
    let notes: Vec<_> =
        client.list_notes_pager(ListNotesRequest::default()).items().collect().await;
    assert_eq!(notes.into_iter().map(Result::unwrap).collect::<Vec<_>>(), ["a", "b"].map(stored));
}

#[tokio::test]
async fn reflection_lists_the_service() {
    let reflection = tonic_reflection::server::Builder::configure()
        .register_encoded_file_descriptor_set(own_prost::DESCRIPTORS)
        .build_v1();
    let request = ServerReflectionRequest {
        host: String::new(),
        message_request: Some(MessageRequest::ListServices(String::new())),
    };
    let mut client = ServerReflectionClient::new(reflection.unwrap());
    let replies = client.server_reflection_info(tokio_stream::once(request)).await.unwrap();
    let reply = replies.into_inner().message().await.unwrap().unwrap().message_response;
    let Some(MessageResponse::ListServicesResponse(list)) = reply else { panic!("{reply:?}") };
    assert!(list.service.iter().any(|service| service.name == "notes.v1.Notes"), "{list:?}");
}

#[test]
fn the_manual_shows_these_files() {
    let manual = include_str!("../../../../docs/reference/setup.md");
    let manifest = include_str!("../Cargo.toml");
    let dependencies = &manifest[manifest.find("[dependencies]").unwrap()..];
    let (dependencies, _) = dependencies.split_once("\n[dev-dependencies]").unwrap();
    for text in [dependencies, include_str!("../build.rs"), include_str!("../src/lib.rs")] {
        let text = text.replace("../../..", "CHECKOUT");
        assert!(manual.contains(&format!("\n{text}```")), "docs/reference/setup.md lacks:\n{text}");
    }
}
