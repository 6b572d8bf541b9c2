//! Which fields are patches, masks and etags, as the generator has noted in a descriptor set that it wrote.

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
    #[prost(string, repeated, tag = "3")]
    etags: Vec<String>,
    #[prost(string, repeated, tag = "4")]
    allow_missing: Vec<String>,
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
    /// Absent if the generator was too old to note `etags` and `allow_missing`.
    #[prost(uint32, optional, tag = "5")]
    checked_patch: Option<u32>,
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
    etags: HashSet<String>,
    allow_missing: HashSet<String>,
}

impl Roles {
    pub fn read(descriptor_set: &[u8]) -> Result<Self, prost::DecodeError> {
        let notes = Set::decode(descriptor_set)?.notes.unwrap_or_default();
        let rpcs = notes.rpcs.into_iter().map(|rpc| (rpc.full_name.clone(), rpc)).collect();
        let [read_masks, etags, allow_missing] =
            [notes.read_masks, notes.etags, notes.allow_missing].map(HashSet::from_iter);
        Ok(Self { rpcs, read_masks, etags, allow_missing })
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

    /// The patch whose etag the server checks, whether or not it has a mask.
    pub fn checked_patch(
        &self,
        rpc: &MethodDescriptor,
        variables: &[Vec<FieldDescriptor>],
    ) -> Option<FieldDescriptor> {
        match self.noted_checked_patch(rpc) {
            Some(number) => rpc.input().get_field(number),
            None => guess::patch(rpc, variables).filter(|_| guess::is_update(rpc)),
        }
    }

    fn noted_checked_patch(&self, rpc: &MethodDescriptor) -> Option<u32> {
        self.rpcs.get(rpc.full_name())?.checked_patch
    }

    pub fn is_etag(&self, rpc: &MethodDescriptor, field: &FieldDescriptor) -> bool {
        match self.noted_checked_patch(rpc) {
            Some(_) => self.etags.contains(field.full_name()),
            None => guess::is_etag(field),
        }
    }

    pub fn is_allow_missing(&self, rpc: &MethodDescriptor, field: &FieldDescriptor) -> bool {
        match self.noted_checked_patch(rpc) {
            Some(_) => self.allow_missing.contains(field.full_name()),
            None => guess::is_allow_missing(field),
        }
    }

    pub fn is_read_mask(&self, rpc: &MethodDescriptor, mask: &FieldDescriptor) -> bool {
        if self.rpcs.contains_key(rpc.full_name()) {
            self.read_masks.contains(mask.full_name())
        } else {
            guess::is_read_mask(mask)
        }
    }
}
