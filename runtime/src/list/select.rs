//! Finds the first rows in some order, in one pass and without holding the others.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The first `count` of `rows`, sorted.
pub(super) fn first_rows<R>(
    rows: impl Iterator<Item = R>,
    count: usize,
    order: impl Fn(&R, &R) -> Ordering,
) -> impl Iterator<Item = R> {
    let mut kept = BinaryHeap::new();
    for row in rows {
        let row = Ranked { row, order: &order };
        if kept.len() < count {
            kept.push(row);
        } else if let Some(mut last) = kept.peek_mut().filter(|last| row < **last) {
            *last = row;
        }
    }
    let sorted: Vec<R> = kept.into_sorted_vec().into_iter().map(|ranked| ranked.row).collect();
    sorted.into_iter()
}

struct Ranked<'a, R, F> {
    row: R,
    order: &'a F,
}

impl<R, F: Fn(&R, &R) -> Ordering> Ord for Ranked<'_, R, F> {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.order)(&self.row, &other.row)
    }
}

impl<R, F: Fn(&R, &R) -> Ordering> PartialOrd for Ranked<'_, R, F> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<R, F: Fn(&R, &R) -> Ordering> PartialEq for Ranked<'_, R, F> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<R, F: Fn(&R, &R) -> Ordering> Eq for Ranked<'_, R, F> {}
