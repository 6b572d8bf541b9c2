//! Which fields are patches and masks, as the generator has noted in a descriptor set that it wrote.

use std::collections::{HashMap, HashSet};

use prost::Message;
use prost_reflect::{FieldDescriptor, MethodDescriptor};

use super::guess;
use super::kinds::{is_mask, nested};

/// The generator's `model/descriptors.rs` writes these three.
#[derive(Message)]
struct Set {
    #[prost(message, optional, tag = "417702301")]
    notes: Option<Notes>,
}

#[derive(Message)]
struct Notes {
    #[prost(message, repeated, tag = "1")]
    rpcs: Vec<Rpc>,
    #[prost(string, repeated, tag = "2")]
    read_masks: Vec<String>,
}

#[derive(Message)]
struct Rpc {
    #[prost(string, tag = "1")]
    full_name: String,
    #[prost(uint32, tag = "2")]
    patch: u32,
    #[prost(uint32, tag = "3")]
    mask: u32,
    #[prost(bool, tag = "4")]
    takes_any_body: bool,
}

/// The fields of a PATCH's request that an inferred mask comes from and goes to.
pub struct Patch {
    pub resource: FieldDescriptor,
    pub mask: FieldDescriptor,
}

/// For an RPC that they do not list, they fall back on a `guess`.
pub struct Roles {
    rpcs: HashMap<String, Rpc>,
    read_masks: HashSet<String>,
}

impl Roles {
    pub fn read(descriptor_set: &[u8]) -> Result<Self, prost::DecodeError> {
        let Notes { rpcs, read_masks } = Set::decode(descriptor_set)?.notes.unwrap_or_default();
        let rpcs = rpcs.into_iter().map(|rpc| (rpc.full_name.clone(), rpc)).collect();
        Ok(Self { rpcs, read_masks: read_masks.into_iter().collect() })
    }

    /// For a binding whose body is the field `body`, or else the whole request.
    pub fn patch(
        &self,
        rpc: &MethodDescriptor,
        body: Option<&FieldDescriptor>,
        variables: &[Vec<FieldDescriptor>],
    ) -> Option<Patch> {
        let (resource, mask) = match self.rpcs.get(rpc.full_name()) {
            Some(noted) => {
                let own = body.filter(|_| noted.takes_any_body).cloned();
                (
                    own.or_else(|| rpc.input().get_field(noted.patch))?,
                    rpc.input().get_field(noted.mask)?,
                )
            }
            None => {
                (body.cloned().or_else(|| guess::patch(rpc, variables))?, guess::update_mask(rpc)?)
            }
        };
        let is_sent = body.is_none_or(|body| *body == resource);
        (is_sent && nested(&resource).is_some() && is_mask(&mask))
            .then_some(Patch { resource, mask })
    }

    /// The patch that `mask` is for, if it is known to be the update mask of `rpc`.
    pub fn patch_under(
        &self,
        rpc: &MethodDescriptor,
        mask: &FieldDescriptor,
    ) -> Option<FieldDescriptor> {
        let noted = self.rpcs.get(rpc.full_name())?;
        let is_own = *mask.parent_message() == rpc.input() && mask.number() == noted.mask;
        rpc.input().get_field(noted.patch).filter(|_| is_own)
    }

    pub fn is_read_mask(&self, rpc: &MethodDescriptor, mask: &FieldDescriptor) -> bool {
        if self.rpcs.contains_key(rpc.full_name()) {
            self.read_masks.contains(mask.full_name())
        } else {
            guess::is_read_mask(mask)
        }
    }
}
