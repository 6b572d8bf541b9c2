//! How a response is made from the resources that the store gives.

use super::call::{Act, Call, Form};
use super::refusal::Refusal;
use crate::api::facts::Api;
use crate::descriptors::{Field, Message, Shape};

#[derive(Clone, Copy)]
pub(crate) enum Answer<'a> {
    /// The resource, or the page that the runtime fills.
    AsItIs,
    /// A message in which nothing is set.
    Empty,
    /// The resource, or a batch's resources, in this field.
    Inside(&'a Field),
}

pub(super) fn answer<'a>(
    api: &Api<'a>,
    call: &Call<'a>,
    response: &'a Message,
) -> Result<Answer<'a>, Refusal<'a>> {
    let is_single = matches!(call.form, Form::Single);
    let misfit = || Refusal::Response(call.resource);
    let (answer, filled) = if call.act == Act::List {
        let page = api.paging.response(response.id).ok_or_else(misfit)?;
        // One database is never partly unreachable.
        let filled = [Some(page.items), Some(page.token), page.total_size, page.unreachable];
        (Answer::AsItIs, filled.into_iter().flatten().collect())
    } else if response.id == call.resource.id && is_single {
        return Ok(Answer::AsItIs);
    } else if response.resource.is_some() {
        return Err(misfit());
    } else {
        let holders = response.fields.iter().filter(|it| it.message() == Some(call.resource.id));
        match holders.collect::<Vec<_>>()[..] {
            [] if call.act != Act::Get => (Answer::Empty, Vec::new()),
            [field] => match (field.shape, is_single) {
                (Shape::Optional | Shape::Required, true) | (Shape::List, false) => {
                    (Answer::Inside(field), vec![field])
                }
                _ => return Err(misfit()),
            },
            _ => return Err(misfit()),
        }
    };
    let mut others = response.fields.iter().filter(|field| {
        filled.iter().all(|it| it.index != field.index) && !api.roles.is_ordinary(response, field)
    });
    match others.next() {
        // It is likely an operation of some kind, and no response that lacks a field.
        Some(_) if matches!(answer, Answer::Empty) && response.name.ends_with("Operation") => {
            Err(misfit())
        }
        Some(field) => Err(Refusal::Unfilled(response, field)),
        None => Ok(answer),
    }
}
