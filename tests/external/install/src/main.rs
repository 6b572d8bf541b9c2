//! A user's project, which `.ci/steps/install` builds outside the checkout on the buf example's protos.

use prost_aip::prelude::*;

mod notes {
    prost_aip::include_proto!("notes.v1");
}

use notes::{ListNotesRequest, ListNotesResponse, Note, NoteName, UpdateNoteRequest};

fn main() -> Result<(), prost_aip::Error> {
    let name = NoteName::new("ann", "milk")?;
    assert_eq!(NoteName::parse("users/ann/notes/milk")?.note(), name.note());

    let mut stored = Note { name: name.to_string(), text: "Buy milk".into(), done: false };
    let request = UpdateNoteRequest {
        note: Some(Note { name: name.into(), text: "Not named".into(), done: true }),
        update_mask: Some(mask!(Note: done).to_field_mask()?),
    };
    request.apply_update(&mut stored)?;
    assert_eq!((stored.text.as_str(), stored.done), ("Buy milk", true));

    let pager = ListNotesRequest::default().paginate_blocking(|request| {
        let next_page_token = if request.page_token.is_empty() { "more" } else { "" }.to_owned();
        Ok::<_, prost_aip::Error>(ListNotesResponse {
            notes: vec![stored.clone()],
            next_page_token,
        })
    });
    assert_eq!(pager.items().collect::<Result<Vec<_>, _>>()?, [stored.clone(), stored.clone()]);
    println!("names, masks and pagers work");
    Ok(())
}
