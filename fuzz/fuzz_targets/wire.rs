//! The wire reader: on prost's encodings it agrees with accessors, and other bytes cannot break it.
#![no_main]

use conformance::{wire, wire_extern};
use prost_aip::{Mask, Message};

/// Holds any bytes where its table promises a `kinds.v1.Plain`, as a wrong `extern_path` would.
#[derive(Clone, prost::Message)]
struct Mismatched {
    #[prost(message, optional, tag = "1")]
    plain: Option<Raw>,
}

#[derive(Clone, Debug, Default)]
struct Raw(Vec<u8>);

impl prost::Message for Raw {
    fn encode_raw(&self, buffer: &mut impl prost::bytes::BufMut) {
        buffer.put_slice(&self.0);
    }

    fn merge_field(
        &mut self,
        tag: u32,
        wire_type: prost::encoding::WireType,
        buffer: &mut impl prost::bytes::Buf,
        context: prost::encoding::DecodeContext,
    ) -> Result<(), prost::DecodeError> {
        prost::encoding::skip_field(wire_type, tag, buffer, context)
    }

    fn encoded_len(&self) -> usize {
        self.0.len()
    }

    fn clear(&mut self) {
        self.0.clear();
    }
}

prost_aip::__message! {
    Mismatched: MISMATCHED "Mismatched" "" [] {
        1 plain "plain" "plain" Optional Foreign(<conformance::kinds::v1::Plain as Message>::TABLE) [];
    }
}

/// All that can be observed of updating `stored` to `patch`.
fn observe<M: Message + prost::Message>(stored: &[u8], patch: &[u8]) -> Option<Vec<String>> {
    let (mut stored, patch) = (M::decode(stored).ok()?, M::decode(patch).ok()?);
    let diff = Mask::diff_by_key(&stored, &patch);
    let mut seen = vec![
        diff.to_string(),
        Mask::populated(&patch).to_string(),
        format!("{:?}", patch.validate_request()),
    ];
    seen.push(format!("{:?}", diff.update(&mut stored, &patch).map_err(|error| error.code())));
    seen.push(stored.compute_etag());
    diff.project(&mut stored);
    stored.clear_output_only();
    seen.push(stored.compute_etag());
    Some(seen)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (stored, patch) = bytes.split_at(bytes.len() / 2);
    assert_eq!(
        observe::<wire::v1::Holder>(stored, patch),
        observe::<wire_extern::Holder>(stored, patch)
    );

    let mut mismatched = Mismatched { plain: Some(Raw(bytes.to_vec())) };
    assert_eq!(mismatched.compute_etag().len(), 26);
    Mask::populated(&mismatched).project(&mut mismatched);
});
