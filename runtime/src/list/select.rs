//! Finds the rows of a page: the first in some order, in one pass and without holding the others.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// What a row of `length` encoded bytes adds to a response at most, with its tag and its length.
pub(super) fn bytes_on_page(length: usize) -> usize {
    length.saturating_add(10)
}

/// What a page may hold.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub rows: usize,
    pub bytes: usize,
}

impl Room {
    /// One row always fits, or a list could not get past it.
    #[inline]
    fn holds(self, rows: usize, bytes: usize) -> bool {
        rows <= self.rows && (bytes <= self.bytes || rows <= 1)
    }

    /// The rows that fit, and the next one. Each comes with its encoded length.
    pub fn fill<R>(self, rows: impl Iterator<Item = (R, usize)>) -> (Vec<R>, Option<R>) {
        let (mut page, mut bytes) = (Vec::with_capacity(rows.size_hint().0.min(self.rows)), 0);
        for (row, length) in rows {
            bytes = bytes_on_page(length).saturating_add(bytes);
            if !self.holds(page.len() + 1, bytes) {
                return (page, Some(row));
            }
            page.push(row);
        }
        (page, None)
    }
}

/// Of the rows that it was offered, the first that fit its room, and one more.
pub(super) struct First<'a, R, F, W> {
    kept: BinaryHeap<Ranked<'a, R, F>>,
    /// Those of all that are kept.
    bytes: usize,
    room: Room,
    order: &'a F,
    weigh: W,
    /// No row of a higher rank is among them.
    last_rank: i64,
}

impl<'a, R, F: Fn(&R, &R) -> Ordering, W: Fn(&R) -> usize> First<'a, R, F, W> {
    pub fn new(room: Room, order: &'a F, weigh: W) -> Self {
        Self { kept: BinaryHeap::new(), bytes: 0, room, order, weigh, last_rank: i64::MAX }
    }

    /// Ranks never disagree with the order, which is asked only about rows of one rank.
    #[inline]
    pub fn offer(&mut self, rank: i64, row: R) {
        if rank <= self.last_rank {
            self.add(Ranked { rank, bytes: 0, row, order: self.order });
        }
    }

    #[inline(never)]
    fn add(&mut self, mut row: Ranked<'a, R, F>) {
        let is_full = !self.room.holds(self.kept.len(), self.bytes);
        if is_full && self.kept.peek().is_some_and(|last| row >= *last) {
            return;
        }
        row.bytes = (self.weigh)(&row.row);
        self.bytes += row.bytes;
        if self.kept.len() <= self.room.rows {
            self.kept.push(row);
        } else if let Some(mut last) = self.kept.peek_mut() {
            self.bytes -= last.bytes;
            *last = row;
        }
        // The last row is of no use once those before it do not fit.
        while let Some(last) = self.kept.peek()
            && !self.room.holds(self.kept.len() - 1, self.bytes - last.bytes)
        {
            self.bytes -= last.bytes;
            self.kept.pop();
        }
        if is_full {
            self.last_rank = self.kept.peek().map_or(i64::MIN, |last| last.rank);
        }
    }

    pub fn into_sorted(self) -> Vec<R> {
        let mut kept = self.kept.into_vec();
        kept.sort_unstable();
        kept.into_iter().map(|ranked| ranked.row).collect()
    }
}

struct Ranked<'a, R, F> {
    rank: i64,
    bytes: usize,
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
