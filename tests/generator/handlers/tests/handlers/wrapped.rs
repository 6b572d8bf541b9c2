//! Responses that wrap their resource, for a service in another package than its messages.

use handler_tests::front::notes_client::NotesClient;
use handler_tests::front::notes_server::NotesServer;
use handler_tests::front::notes_store;
use handler_tests::wrapped::{
    BatchDeleteNotesRequest, CreateNoteRequest, DeleteNoteRequest, GetNoteRequest, Note,
    UpdateNoteRequest,
};
use prost_aip::mask;
use prost_aip_sqlx::{Anyone, Table};
use tonic::Code;

use crate::support::{builder, code};

fn note(id: &str, text: &str) -> Note {
    Note { name: Some(format!("notes/{id}")), text: Some(text.to_owned()) }
}

#[tokio::test]
async fn each_response_holds_the_resource_in_its_own_way() {
    let (builder, _folder) = builder();
    let table = Table::new("notes", mask!(Note: text)).unwrap();
    let store = builder.table(table).build(Anyone).unwrap();
    store.migrate().await.unwrap();
    notes_store::check(&store).unwrap();
    let mut client = NotesClient::new(NotesServer::new(store));
    for id in ["first", "second"] {
        let create = CreateNoteRequest { note_id: Some(id.into()), note: Some(note(id, "new")) };
        let created = client.create_note(create).await.unwrap().into_inner();
        assert_eq!((created.note, created.advice), (Some(Box::new(note(id, "new"))), None));
    }

    let (first, name) = (note("first", "old"), Some("notes/first".to_owned()));
    let update =
        UpdateNoteRequest { name: name.clone(), note: Some(first.clone()), update_mask: None };
    assert_eq!(client.update_note(update).await.unwrap().get_ref().r#type, Some(first.clone()));
    let get = GetNoteRequest { name: name.clone() };
    assert_eq!(client.get_note(get.clone()).await.unwrap().get_ref().note, first);
    client.delete_note(DeleteNoteRequest { name }).await.unwrap();
    assert_eq!(code(client.get_note(get).await), Code::NotFound);

    let requests = vec![DeleteNoteRequest { name: Some("notes/second".into()) }];
    let deleted = client.batch_delete_notes(BatchDeleteNotesRequest { requests }).await.unwrap();
    assert_eq!(deleted.get_ref().notes, [note("second", "new")]);
}
