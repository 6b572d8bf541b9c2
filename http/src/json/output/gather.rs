//! Finds the records of each field of a message, however the sender has split or ordered them.

use std::ops::Range;

use super::fault::Fault;
use crate::api::tables::Message;
use crate::wire::records::{Record, Records, WireType};

/// Some neighbours on a `Stack`.
pub type Span = Range<usize>;

/// The records of the message that is being written, above those of the messages around it.
pub struct Stack<'a>(pub Vec<Record<'a>>);

impl<'a> Stack<'a> {
    pub fn push(&mut self, bytes: &'a [u8]) -> Span {
        self.0.push(Record::of(bytes));
        self.0.len() - 1..self.0.len()
    }

    /// Adds the records of the message that is encoded in `parts`, field by field. It leaves out
    /// unknown fields, and members of a oneof that a later member has replaced.
    pub fn gather(&mut self, message: &Message, parts: Span) -> Result<Span, Fault> {
        let start = self.0.len();
        let (mut previous, mut is_sorted, mut choices) = (0, true, 0);
        for part in parts {
            let mut records = Records(self.0[part].bytes);
            while let Some(record) = records.read()? {
                let Some(index) = message.index_of(record.number) else { continue };
                let field = &message.fields[index];
                if record.wire_type != field.wire_type {
                    let may_be_packed = field.shape.is_list() && field.wire_type.is_number();
                    if !may_be_packed || record.wire_type != WireType::Bytes {
                        let cause = "its wire type is not the one in the descriptors";
                        return Err(Fault::new(cause).inside(&field.name));
                    }
                    if record.bytes.is_empty() {
                        continue;
                    }
                }
                is_sorted &= previous <= record.number;
                previous = record.number;
                choices += usize::from(field.oneof.is_some());
                self.0.push(record);
            }
        }
        if choices > 1 {
            self.drop_replaced(message, start);
        }
        if !is_sorted {
            self.0[start..].sort_by_key(|record| record.number);
        }
        Ok(start..self.0.len())
    }

    /// Of each oneof, keeps the last member's records since any other member's.
    fn drop_replaced(&mut self, message: &Message, start: usize) {
        // The number of the last member, or 0 once another has been met.
        let mut winners = vec![None; message.oneofs.len()];
        let mut kept = self.0.len();
        for at in (start..self.0.len()).rev() {
            let record = self.0[at];
            let index = message.index_of(record.number);
            if let Some(oneof) = index.and_then(|index| message.fields[index].oneof) {
                let winner = winners[oneof].get_or_insert(record.number);
                if *winner != record.number {
                    *winner = 0;
                    continue;
                }
            }
            kept -= 1;
            self.0[kept] = record;
        }
        self.0.drain(start..kept);
    }

    /// Takes the records of the field `number` off the front of `records`.
    #[inline]
    pub fn take(&self, records: &mut Span, number: u32) -> Span {
        let start = records.start;
        while records.start < records.end && self.0[records.start].number == number {
            records.start += 1;
        }
        start..records.start
    }

    /// The record that counts for a single scalar. Without one, it has the default.
    #[inline]
    pub fn last(&self, records: &Span) -> Record<'a> {
        if records.is_empty() { Record::of(&[]) } else { self.0[records.end - 1] }
    }

    /// The values of the scalars with the numbers 1 and 2.
    pub fn pair(&self, mut records: Span) -> [Record<'a>; 2] {
        [1, 2].map(|number| self.last(&self.take(&mut records, number)))
    }
}
