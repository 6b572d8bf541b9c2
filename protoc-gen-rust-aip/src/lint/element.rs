//! What a finding is about.

use crate::descriptors::{Field, Message, Method, Shape, Site};

/// The field of `DescriptorProto`.
const ONEOF: usize = 8;

/// The starts of RPCs' names, and the AIP under which api-linter has the rules for each.
const METHOD_AIPS: [(&str, u16); 14] = [
    ("Add", 144),
    ("BatchCreate", 233),
    ("BatchDelete", 235),
    ("BatchGet", 231),
    ("BatchUpdate", 234),
    ("Create", 133),
    ("Delete", 135),
    ("Get", 131),
    ("List", 132),
    ("Purge", 165),
    ("Remove", 144),
    ("Run", 152),
    ("Undelete", 164),
    ("Update", 134),
];

#[derive(Clone)]
pub(super) struct Element {
    pub site: Site,
    pub name: String,
    /// The oneof around a field, which its site does not show.
    pub oneof: Option<Site>,
    /// Where api-linter reports the same fault, and so where its comment may be.
    pub counterparts: Vec<Site>,
    /// For an RPC, the AIP that api-linter holds it to by its name alone.
    pub method_aip: Option<u16>,
}

impl Element {
    pub fn new(site: &Site, name: &str) -> Self {
        Self {
            site: site.clone(),
            name: name.to_owned(),
            oneof: None,
            counterparts: Vec::new(),
            method_aip: None,
        }
    }

    pub fn message(message: &Message) -> Self {
        Self::new(&message.site, &message.full_name)
    }

    pub fn field(message: &Message, field: &Field) -> Self {
        let oneof = match field.shape {
            Shape::Oneof(index) => Some(message.site.child(ONEOF, index)),
            _ => None,
        };
        Self { oneof, ..Self::new(&message.field_site(field), &message.field_full_name(field)) }
    }

    pub fn method(method: &Method) -> Self {
        let known = METHOD_AIPS.iter().find(|(start, _)| method.name.starts_with(start));
        Self {
            method_aip: known.map(|&(_, aip)| aip),
            ..Self::new(&method.site, &method.full_name)
        }
    }

    pub fn or_at<'a>(&self, counterparts: impl IntoIterator<Item = &'a Site>) -> Self {
        Self { counterparts: counterparts.into_iter().cloned().collect(), ..self.clone() }
    }
}
