//! Message types that have, between them, every behavior and every sensible pair of behaviors on every
//! shape of field. The build script writes them as `grid.proto`, and the tests' model reads them.

use std::sync::LazyLock;

/// A field behavior.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "as in AIP-203")]
pub enum Behavior {
    Required,
    OutputOnly,
    InputOnly,
    Immutable,
    UnorderedList,
}

/// How many values a field has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "as in protobuf")]
pub enum Shape {
    Plain,
    Optional,
    List,
    Map,
    Oneof,
}

/// A field of strings or of messages. Its number is its index plus one.
#[derive(Debug)]
pub struct Field {
    /// It spells out the behaviors and the shape, so that a failing case can be read.
    pub name: String,
    /// A type has at most one oneof.
    pub shape: Shape,
    /// Its annotations.
    pub behaviors: Vec<Behavior>,
    /// The index of its type in [`TYPES`], unless it holds strings.
    pub message: Option<usize>,
}

impl Field {
    /// Whether it is annotated so.
    #[must_use]
    pub fn is(&self, behavior: Behavior) -> bool {
        self.behaviors.contains(&behavior)
    }
}

/// The fields of each type. The last type has no behaviors.
pub static TYPES: LazyLock<Vec<Vec<Field>>> = LazyLock::new(types);

const CELLS_IN_A_TYPE: usize = 4;

/// Each combination of behaviors, shape, and whether it holds messages.
fn cells() -> Vec<(Vec<Behavior>, Shape, bool)> {
    use Behavior::{Immutable, InputOnly, OutputOnly, Required, UnorderedList};
    let combinations: [&[Behavior]; 10] = [
        &[],
        &[Required],
        &[OutputOnly],
        &[InputOnly],
        &[Immutable],
        &[Required, InputOnly],
        &[Required, Immutable],
        &[InputOnly, Immutable],
        &[OutputOnly, Immutable],
        &[Required, InputOnly, Immutable],
    ];
    let mut cells = Vec::new();
    for behaviors in combinations {
        for shape in [Shape::Plain, Shape::List, Shape::Map, Shape::Oneof] {
            cells.extend([false, true].map(|nests| (behaviors.to_vec(), shape, nests)));
        }
        cells.push((behaviors.to_vec(), Shape::Optional, false));
        let unordered = [behaviors, &[UnorderedList]].concat();
        cells.extend([false, true].map(|nests| (unordered.clone(), Shape::List, nests)));
    }
    // Most of what can go wrong lies inside ordinary fields.
    for _ in 0..5 {
        cells.extend(
            [Shape::Plain, Shape::List, Shape::Map, Shape::Oneof].map(|it| (vec![], it, true)),
        );
        cells.push((vec![UnorderedList], Shape::List, true));
    }
    cells
}

fn types() -> Vec<Vec<Field>> {
    let cells = cells();
    // Each cell comes twice, with other neighbours. The strides share no factor with the count.
    let order = [37, 58].into_iter().flat_map(|stride| (0..cells.len()).map(move |at| at * stride));
    let dealt: Vec<_> = order.map(|at| cells[at % cells.len()].clone()).collect();
    let last = dealt.len().div_ceil(CELLS_IN_A_TYPE);
    let text =
        |name: &str, shape| Field { name: name.into(), shape, behaviors: vec![], message: None };

    let mut types = Vec::new();
    for (index, cells) in dealt.chunks(CELLS_IN_A_TYPE).enumerate() {
        let mut fields = vec![text("text", Shape::Plain)];
        for (at, (behaviors, shape, nests)) in cells.iter().cloned().enumerate() {
            let inner = (index * 7 + at * 13 + 1) % (last + 1);
            // A cycle of required messages would have no valid value.
            let is_cyclic = behaviors.contains(&Behavior::Required) && inner <= index;
            let words: Vec<_> = behaviors.iter().map(|it| format!("{it:?}_")).collect();
            let name = format!("{}{shape:?}{at}", words.concat()).to_lowercase();
            let message = nests.then_some(if is_cyclic { last } else { inner });
            fields.push(Field { name, shape, behaviors, message });
        }
        if fields.iter().any(|field| field.shape == Shape::Oneof) {
            fields.push(text("other", Shape::Oneof));
        }
        types.push(fields);
    }
    types.push(vec![text("text", Shape::Plain), text("more", Shape::List)]);
    types
}
