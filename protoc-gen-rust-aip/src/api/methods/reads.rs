//! List, and the other RPCs that are paged or have a read mask (AIP-132, AIP-157, AIP-158).

use super::shape::Shape;
use super::standard::{Read, Standard, Verb};
use crate::descriptors::{self, Message};
use crate::options::Role;

impl<'a> Shape<'_, 'a> {
    pub(super) fn list(&mut self) -> Option<Standard<'a>> {
        let resource = self.paged_item()?;
        let type_name = self.known.resources.of_message(resource.id)?.type_name;
        Some(Standard {
            has_other_parent: self.has_other_parent(type_name, "`parent_name()`"),
            idle_parent: self.idle_parent(resource, type_name),
            ..Standard::new(Verb::List, self.method, Some(resource), Some(type_name))
        })
    }

    /// A paged RPC of any verb, or a Get with a read mask. Neither needs a resource.
    pub(super) fn read(&mut self, verb: Option<Verb>) -> Option<Read<'a>> {
        let (method, response) = (self.method, self.response()?);
        if let Some(item) = self.paged_item() {
            return self.is_users(item).then_some(Read { method, item, page: Some(response) });
        }
        self.known.roles.find(self.request, Role::ReadMask).filter(|_| verb == Some(Verb::Get))?;
        let is_subject = |message: &Message| {
            self.is_users(message) && (response.fields.len() == 1 || message.name == self.noun)
        };
        let item = (self.returned_resource().map(|(resource, _)| resource))
            .or_else(|| self.wrapped(is_subject))
            .filter(|_| !self.choices.is_custom(method))
            .unwrap_or(response);
        if self.holds_in_passing(item) {
            self.warn(
                format!(
                    "`read_mask` may apply to the response or to the `{}` in it, so there is no \
                     `apply_read_mask()`",
                    item.name
                ),
                format!(
                    "for the first pass the option `custom_method=.{}`; for the second, name the \
                     RPC for that resource",
                    method.full_name
                ),
            );
            return None;
        }
        self.is_users(item).then_some(Read { method, item, page: None })
    }

    /// What a paged RPC gives a list of.
    fn paged_item(&self) -> Option<&'a Message> {
        self.known.paging.request(self.request.id)?;
        let items = self.known.paging.response(self.response()?.id)?.items;
        self.known.pool.message_of(items).filter(|_| items.shape == descriptors::Shape::List)
    }
}
