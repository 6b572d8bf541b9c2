//! Finds the first rows in some order, in one pass and without holding the others.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The first `count` of the rows that it was offered.
pub(super) struct First<'a, R, F> {
    kept: BinaryHeap<Ranked<'a, R, F>>,
    count: usize,
    order: &'a F,
    /// No row of a higher rank is among them.
    last_rank: i64,
}

impl<'a, R, F: Fn(&R, &R) -> Ordering> First<'a, R, F> {
    pub fn new(count: usize, order: &'a F) -> Self {
        Self { kept: BinaryHeap::new(), count, order, last_rank: i64::MAX }
    }

    /// Ranks never disagree with the order, which is asked only about rows of one rank.
    #[inline]
    pub fn offer(&mut self, rank: i64, row: R) {
        if rank <= self.last_rank {
            self.add(Ranked { rank, row, order: self.order });
        }
    }

    #[inline(never)]
    fn add(&mut self, row: Ranked<'a, R, F>) {
        if self.kept.len() < self.count {
            return self.kept.push(row);
        }
        if let Some(mut last) = self.kept.peek_mut().filter(|last| row < **last) {
            *last = row;
        }
        self.last_rank = self.kept.peek().map_or(i64::MIN, |last| last.rank);
    }

    pub fn into_sorted(self) -> Vec<R> {
        let mut kept = self.kept.into_vec();
        kept.sort_unstable();
        kept.into_iter().map(|ranked| ranked.row).collect()
    }
}

struct Ranked<'a, R, F> {
    rank: i64,
    row: R,
    order: &'a F,
}

impl<R, F: Fn(&R, &R) -> Ordering> Ord for Ranked<'_, R, F> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.cmp(&other.rank).then_with(|| (self.order)(&self.row, &other.row))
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
