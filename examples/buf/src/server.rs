//! A server that keeps the notes in memory.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use buf_example::v1::notes_server::Notes;
use buf_example::v1::{
    CreateNoteRequest, GetNoteRequest, ListNotesRequest, ListNotesResponse, Note, NoteName,
    UpdateNoteRequest,
};
use prost_aip::prelude::*;
use prost_aip::{Error, ListQuery, PageTokens};
use tokio::sync::Mutex;
use tonic::{Request, Response, Result};

pub struct MemoryNotes {
    notes: Mutex<BTreeMap<NoteName, Note>>,
    next_id: AtomicU64,
    tokens: PageTokens,
}

impl MemoryNotes {
    pub fn new(token_key: [u8; 32]) -> Self {
        Self { notes: Mutex::default(), next_id: 1.into(), tokens: PageTokens::new(token_key) }
    }
}

#[tonic::async_trait]
impl Notes for MemoryNotes {
    async fn get_note(&self, request: Request<GetNoteRequest>) -> Result<Response<Note>> {
        let name = request.get_ref().target_name()?;
        let note = self.notes.lock().await.get(name.as_str()).cloned();
        Ok(Response::new(note.ok_or_else(|| Error::not_found(&name))?))
    }

    async fn list_notes(
        &self,
        request: Request<ListNotesRequest>,
    ) -> Result<Response<ListNotesResponse>> {
        let parent = request.get_ref().parent_name()?;
        let query = ListQuery::new(request.get_ref(), &self.tokens)?;
        let notes = self.notes.lock().await;
        let of_user = notes.iter().filter(|(name, _)| name.user() == parent.user());
        Ok(Response::new(query.respond(of_user.map(|(_, note)| note.clone()))?))
    }

    async fn create_note(&self, request: Request<CreateNoteRequest>) -> Result<Response<Note>> {
        let new_id = || format!("note-{}", self.next_id.fetch_add(1, Ordering::Relaxed));
        let note = request.into_inner().into_resource(new_id)?;
        let name = note.parse_name()?.into_owned();
        let mut notes = self.notes.lock().await;
        if notes.contains_key(&name) {
            return Err(Error::already_exists(&name).into());
        }
        notes.insert(name, note.clone());
        Ok(Response::new(note))
    }

    async fn update_note(&self, request: Request<UpdateNoteRequest>) -> Result<Response<Note>> {
        let name = request.get_ref().target_name()?;
        let mut notes = self.notes.lock().await;
        let stored = notes.get_mut(name.as_str()).ok_or_else(|| Error::not_found(&name))?;
        request.get_ref().apply_update(stored)?;
        Ok(Response::new(stored.clone()))
    }
}
