//! Splits an encoded message into its records.

/// As deep as prost skips unknown groups.
const GROUP_LEVELS: u8 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WireType {
    Varint = 0,
    Fixed64 = 1,
    Bytes = 2,
    Group = 3,
    EndOfGroup = 4,
    Fixed32 = 5,
}

impl WireType {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Varint | Self::Fixed64 | Self::Fixed32)
    }
}

/// One occurrence of a field. Its value is `bits` or `bytes`, and the other is zero or empty.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub number: u32,
    pub wire_type: WireType,
    pub bits: u64,
    pub bytes: &'a [u8],
}

impl<'a> Record<'a> {
    /// With no bytes, it holds the default of any type.
    pub const fn of(bytes: &'a [u8]) -> Self {
        Self { number: 0, wire_type: WireType::Bytes, bits: 0, bytes }
    }
}

#[derive(Debug)]
pub struct Malformed;

/// The bytes that are left to read.
pub struct Records<'a>(pub &'a [u8]);

#[expect(clippy::inline_always, reason = "a call costs as much as reading most records")]
impl<'a> Records<'a> {
    #[inline(always)]
    pub fn read(&mut self) -> Result<Option<Record<'a>>, Malformed> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let (number, wire_type) = self.tag()?;
        self.value(number, wire_type).map(Some)
    }

    /// The values of the field `number`, as far as the message can be read.
    pub fn of_field(mut self, number: u32) -> impl Iterator<Item = Record<'a>> {
        std::iter::from_fn(move || self.read().ok()?).filter(move |it| it.number == number)
    }

    /// What follows a tag, or an element of a packed list.
    #[inline(always)]
    pub fn value(&mut self, number: u32, wire_type: WireType) -> Result<Record<'a>, Malformed> {
        let (bits, bytes) = match wire_type {
            WireType::Varint => (self.varint()?, &[][..]),
            WireType::Fixed64 => (u64::from_le_bytes(self.array()?), &[][..]),
            WireType::Fixed32 => (u32::from_le_bytes(self.array()?).into(), &[][..]),
            WireType::Bytes => (0, self.delimited()?),
            WireType::Group => (0, self.group(number, GROUP_LEVELS)?),
            WireType::EndOfGroup => return Err(Malformed),
        };
        Ok(Record { number, wire_type, bits, bytes })
    }

    #[inline]
    fn tag(&mut self) -> Result<(u32, WireType), Malformed> {
        let tag = u32::try_from(self.varint()?).map_err(|_| Malformed)?;
        let wire_type = match tag & 7 {
            0 => WireType::Varint,
            1 => WireType::Fixed64,
            2 => WireType::Bytes,
            3 => WireType::Group,
            4 => WireType::EndOfGroup,
            5 => WireType::Fixed32,
            _ => return Err(Malformed),
        };
        if tag < 8 { Err(Malformed) } else { Ok((tag >> 3, wire_type)) }
    }

    #[inline]
    fn varint(&mut self) -> Result<u64, Malformed> {
        if let [first @ 0..0x80, rest @ ..] = self.0 {
            self.0 = rest;
            return Ok((*first).into());
        }
        let mut bits = 0;
        for (index, byte) in self.0.iter().take(10).enumerate() {
            bits |= u64::from(byte & 0x7f) << (7 * index);
            if *byte < 0x80 {
                self.0 = &self.0[index + 1..];
                return Ok(bits);
            }
        }
        Err(Malformed)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Malformed> {
        let (array, rest) = self.0.split_first_chunk().ok_or(Malformed)?;
        self.0 = rest;
        Ok(*array)
    }

    #[inline]
    fn delimited(&mut self) -> Result<&'a [u8], Malformed> {
        let length = usize::try_from(self.varint()?).map_err(|_| Malformed)?;
        self.0.split_off(..length).ok_or(Malformed)
    }

    /// The records up to the tag that ends the group.
    #[cold]
    fn group(&mut self, number: u32, levels: u8) -> Result<&'a [u8], Malformed> {
        let (all, levels) = (self.0, levels.checked_sub(1).ok_or(Malformed)?);
        loop {
            let length = all.len() - self.0.len();
            match self.tag()? {
                (ended, WireType::EndOfGroup) if ended == number => return Ok(&all[..length]),
                (inner, WireType::Group) => _ = self.group(inner, levels)?,
                (inner, wire_type) => _ = self.value(inner, wire_type)?,
            }
        }
    }
}

/// The last value of the string or bytes that the field numbers in `path` lead to. The messages on
/// the way may come in parts.
pub fn last_bytes<'a>(message: &'a [u8], path: &[u32]) -> Option<&'a [u8]> {
    let Some((number, rest)) = path.split_first() else { return Some(message) };
    Records(message).of_field(*number).filter_map(|record| last_bytes(record.bytes, rest)).last()
}
