//! Create (AIP-133).

#[cfg(feature = "changes")]
use super::change::{Change, plan};
use super::names::NameField;
use super::parts::{make_new, take_resource};
use super::validation::validate_create_request;
use crate::error::Error;
use crate::message::Message;
use crate::message::flag;
use crate::message::role::role;
use crate::name::{ResourceName, child_name};

/// A Create request that says enough to name the new resource.
pub trait CreateRequest: Message {
    /// What it creates.
    type Resource: Message;

    /// The resource's name type.
    type Name: ResourceName;

    /// Validates the request and gives its resource, ready to store: named from the parent and the
    /// id, and without its incoming name, etag and `OUTPUT_ONLY` fields.
    ///
    /// `new_id` is called if the request has no id.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request is invalid, or the parent or the id does not make a name or
    /// has the wildcard `-`.
    fn into_resource(mut self, new_id: impl FnOnce() -> String) -> Result<Self::Resource, Error> {
        validate_create_request(&self, Self::TABLE)?;
        let parent = NameField::new(None, role(&self, flag::PARENT));
        let id = NameField::new(None, role(&self, flag::RESOURCE_ID));
        let chosen_id = || if id.text.is_empty() { new_id() } else { id.text.to_owned() };
        let name =
            child_name(Self::Name::SPEC, parent.text, chosen_id).map_err(|(error, is_id)| {
                if is_id { &id } else { &parent }.blame(error).in_domain(Self::TABLE.domain)
            })?;
        let mut resource = take_resource(&mut self, flag::CREATED);
        make_new(&mut resource, &name);
        Ok(resource)
    }

    /// Plans to insert what [`into_resource`](Self::into_resource) gives, with its `uid`, times and etag.
    ///
    /// [`change::new_id`](crate::change::new_id) is a ready `new_id`.
    ///
    /// # Errors
    ///
    /// As for that method, and if an id has a control character or a space at either end.
    #[cfg(feature = "changes")]
    fn plan_create(
        &self,
        new_id: impl FnOnce() -> String,
    ) -> Result<Change<Self::Resource>, Error> {
        plan::create(self, self.clone().into_resource(new_id)?)
    }
}
