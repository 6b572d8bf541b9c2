//! Writes records.

use std::ops::Range;

use super::records::{Records, WireType};

/// It grows by a fixed step, because doubling would double a request's memory.
pub struct Buffer {
    bytes: Vec<u8>,
    step: usize,
}

/// A record that holds other records, and is not finished.
#[must_use]
#[derive(Clone, Copy)]
pub struct Open {
    number: u32,
    wire_type: WireType,
    tag: usize,
    content: usize,
}

impl Buffer {
    pub fn new(capacity: usize) -> Self {
        Self { bytes: Vec::with_capacity(capacity), step: (capacity / 4).max(256) }
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    #[inline]
    fn make_room(&mut self, length: usize) {
        if self.bytes.capacity() - self.bytes.len() < length {
            self.bytes.reserve_exact(length + self.step);
        }
    }

    #[inline]
    pub fn raw(&mut self, bytes: &[u8]) {
        self.make_room(bytes.len());
        self.bytes.extend_from_slice(bytes);
    }

    #[inline]
    fn varint(&mut self, mut bits: u64) {
        self.make_room(10);
        while bits >= 0x80 {
            self.bytes.push(bits.to_le_bytes()[0] | 0x80);
            bits >>= 7;
        }
        self.bytes.push(bits.to_le_bytes()[0]);
    }

    #[inline]
    pub fn tag(&mut self, number: u32, wire_type: WireType) {
        self.varint(u64::from(number) << 3 | wire_type as u64);
    }

    /// A number without its tag.
    #[inline]
    pub fn bits(&mut self, wire_type: WireType, bits: u64) {
        match wire_type {
            WireType::Fixed32 => self.raw(&bits.to_le_bytes()[..4]),
            WireType::Fixed64 => self.raw(&bits.to_le_bytes()),
            _ => self.varint(bits),
        }
    }

    #[inline]
    pub fn number(&mut self, number: u32, wire_type: WireType, bits: u64) {
        self.tag(number, wire_type);
        self.bits(wire_type, bits);
    }

    #[inline]
    pub fn delimited(&mut self, number: u32, bytes: &[u8]) {
        self.tag(number, WireType::Bytes);
        self.varint(bytes.len() as u64);
        self.raw(bytes);
    }

    /// Begins a group, or else a record with a length.
    #[inline]
    pub fn open(&mut self, number: u32, wire_type: WireType) -> Open {
        let tag = self.len();
        if wire_type == WireType::Group {
            self.tag(number, wire_type);
        } else {
            self.tag(number, WireType::Bytes);
            self.varint(0);
        }
        Open { number, wire_type, tag, content: self.len() }
    }

    #[inline]
    pub fn close(&mut self, open: Open) {
        if open.wire_type == WireType::Group {
            return self.tag(open.number, WireType::EndOfGroup);
        }
        match u8::try_from(self.len() - open.content) {
            Ok(length @ 0..0x80) => self.bytes[open.content - 1] = length,
            _ => self.insert_length(open.content),
        }
    }

    /// For a length that needs more than the one byte which was left for it.
    fn insert_length(&mut self, content: usize) {
        let end = self.len();
        self.varint((end - content) as u64);
        let (mut length, size) = ([0; 10], self.len() - end);
        length[..size].copy_from_slice(&self.bytes[end..]);
        self.bytes.pop();
        self.bytes.copy_within(content..end, content - 1 + size);
        self.bytes[content - 1..][..size].copy_from_slice(&length[..size]);
    }

    /// Takes the record back, with all that it holds.
    pub fn discard(&mut self, open: Open) {
        self.bytes.truncate(open.tag);
    }

    /// Puts the records from `start` on in the order of their numbers.
    pub fn sort_from(&mut self, start: usize) {
        let copy = self.bytes[start..].to_vec();
        let (mut records, mut runs) = (Records(&copy), Vec::<(u32, Range<usize>)>::new());
        while let Ok(Some(record)) = records.read() {
            let end = copy.len() - records.0.len();
            match runs.last_mut() {
                Some((number, run)) if *number == record.number => run.end = end,
                last => {
                    let begin = last.map_or(0, |(_, run)| run.end);
                    runs.push((record.number, begin..end));
                }
            }
        }
        runs.sort_by_key(|(number, _)| *number);
        self.bytes.truncate(start);
        for (_, run) in runs {
            self.raw(&copy[run]);
        }
    }
}
