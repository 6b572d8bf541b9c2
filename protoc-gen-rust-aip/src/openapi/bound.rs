//! The fields that a path fills, and that neither the query nor the body therefore needs.

use crate::descriptors::{Field, Shape};

/// The ways from one message to the path's variables. None is empty.
#[derive(Default)]
pub(super) struct Bound<'w, 'a>(Vec<&'w [&'a Field]>);

impl<'w, 'a> Bound<'w, 'a> {
    pub fn new(ways: &'w [Vec<&'a Field>]) -> Self {
        Self(ways.iter().map(Vec::as_slice).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the path sets `field`, or something in it.
    pub fn sets(&self, field: &Field) -> bool {
        self.0.iter().any(|way| way[0].index == field.index)
    }

    /// Whether the path gives all of `field`, or another member of its oneof.
    pub fn excludes(&self, field: &Field) -> bool {
        self.0.iter().any(|way| {
            if way[0].index == field.index {
                way.len() == 1
            } else {
                matches!(field.shape, Shape::Oneof(_)) && way[0].shape == field.shape
            }
        })
    }

    /// The same for the message in `field`.
    pub fn inside(&self, field: &Field) -> Self {
        let through = self.0.iter().filter(|way| way[0].index == field.index && way.len() > 1);
        Self(through.map(|way| &way[1..]).collect())
    }
}
