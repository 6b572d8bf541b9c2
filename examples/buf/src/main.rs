//! Creates notes, updates one by mask and pages through them: `cargo run -p buf-example`.

mod server;

use buf_example::v1::notes_client::NotesClient;
use buf_example::v1::notes_server::NotesServer;
use buf_example::v1::{CreateNoteRequest, ListNotesRequest, Note, NoteName, UpdateNoteRequest};
use prost_aip::prelude::*;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A real server reads a secret key from its configuration.
    let server = NotesServer::new(server::MemoryNotes::new([7; 32]));
    // A tonic server is a service, so a client can call it without a socket.
    let mut client = NotesClient::new(server);

    for text in ["Buy milk", "Water the plants", "Return Dune"] {
        let request = CreateNoteRequest {
            parent: "users/ann".into(),
            note: Some(Note { text: text.into(), ..Note::default() }),
            ..CreateNoteRequest::default()
        };
        println!("created {}", client.create_note(request).await?.into_inner().name);
    }

    let name = NoteName::new("ann", "note-2")?;
    let request = UpdateNoteRequest {
        note: Some(Note { name: name.into(), done: true, ..Note::default() }),
        update_mask: Some(mask!(Note: done).to_field_mask()?),
    };
    println!("updated {}", client.update_note(request).await?.into_inner().name);

    let request =
        ListNotesRequest { parent: "users/ann".into(), page_size: 2, page_token: String::new() };
    let mut notes = client.list_notes_pager(request).items();
    while let Some(note) = notes.next().await {
        let note = note?;
        let mark = if note.done { 'x' } else { ' ' };
        println!("[{mark}] {}: {}", note.parse_name()?.note(), note.text);
    }
    Ok(())
}
