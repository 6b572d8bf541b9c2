//! The patch and the mask of an RPC, for the HTTP layer to fill the mask of a PATCH that has none.

use super::shape::Shape;
use super::standard::{Standard, Verb};
use crate::descriptors::Field;

#[derive(Clone, Copy)]
pub(crate) struct Masked<'a> {
    pub mask: &'a Field,
    pub patch: Option<&'a Field>,
    /// Whether the body of a binding is its patch, where that is one field. So it is in a custom method.
    pub takes_any_body: bool,
}

impl<'a> Shape<'_, 'a> {
    /// `standards` are the methods that take the request.
    pub(super) fn masked(&self, standards: &[Standard<'a>]) -> Option<Masked<'a>> {
        if let Some(update) = standards.iter().find(|it| it.verb == Verb::Update) {
            return Some(Masked { mask: update.mask?, patch: update.body, takes_any_body: false });
        }
        // Nothing says that a custom method has an update mask at all, so its name must.
        let is_chosen = self.choices.masks(self.request).is_some();
        let is_named =
            |mask: &&Field| is_chosen || matches!(mask.snake_name(), "update_mask" | "field_mask");
        let mask = self.is_patch().then(|| self.update_masks(None).sure)?.filter(is_named)?;
        Some(Masked { mask, patch: self.patch_in_whole_body(), takes_any_body: true })
    }

    pub(super) fn is_patch(&self) -> bool {
        self.bindings().iter().any(|binding| binding.verb.eq_ignore_ascii_case("patch"))
    }

    /// The one message that a custom method returns, is named for, or has a part of in the path. Being the
    /// only message is not enough, since the request may be flat.
    fn patch_in_whole_body(&self) -> Option<&'a Field> {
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
