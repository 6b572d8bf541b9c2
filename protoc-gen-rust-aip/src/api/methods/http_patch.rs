//! The patch and the mask of an RPC, for the HTTP layer to fill the mask of a PATCH that has none.

use super::shape::Shape;
use super::standard::{Standard, Verb};
use crate::descriptors::Field;

#[derive(Clone, Copy)]
pub(crate) struct Masked<'a> {
    pub patch: &'a Field,
    pub mask: &'a Field,
}

impl<'a> Shape<'_, 'a> {
    /// `standards` are the methods that take the request.
    pub(super) fn masked(&self, standards: &[Standard<'a>]) -> Option<Masked<'a>> {
        if let Some(update) = standards.iter().find(|it| it.verb == Verb::Update) {
            return Some(Masked { patch: update.body?, mask: update.mask? });
        }
        let patch = self.custom_patch()?;
        Some(Masked { patch, mask: self.update_masks(Some(patch)).sure? })
    }

    /// That of a custom method which is bound to PATCH: its body, or else the one message that it returns,
    /// is named for, or has a part of in the path. Being the only message is not enough, since the request
    /// may be flat.
    pub(super) fn custom_patch(&self) -> Option<&'a Field> {
        let binding = self.bindings().iter().find(|it| it.verb.eq_ignore_ascii_case("patch"))?;
        let is_update = matches!(Verb::of(&self.method.name), Some((Verb::Update, _)));
        // It has been judged as an Update, and found to have no patch.
        if is_update && self.method.is_unary() && self.request.resource.is_none() {
            return None;
        }
        let pool = self.known.pool;
        let messages = self.single_messages(|message| self.is_users(message));
        let only = |fits: &dyn Fn(&Field) -> bool| {
            let mut fitting = messages.iter().copied().filter(|field| fits(field));
            fitting.next().filter(|_| fitting.next().is_none())
        };
        if binding.body != "*" {
            return only(&|field| field.name == binding.body);
        }
        let rpc = self.method.name.to_ascii_lowercase();
        let ends_rpc = |name: &str| rpc.ends_with(&name.replace('_', "").to_ascii_lowercase());
        let is_namesake = |field: &Field| {
            ends_rpc(&field.name) || pool.message_of(field).is_some_and(|it| ends_rpc(&it.name))
        };
        only(&|field| field.message() == Some(self.method.output))
            .or_else(|| only(&is_namesake))
            .or_else(|| only(&|field| messages.len() == 1 && self.is_bound_as_resource(field)))
    }
}
