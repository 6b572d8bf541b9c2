//! Writes one message of a response.

use std::fmt::Display;
use std::sync::Arc;

use bytes::Bytes;
use http::HeaderValue;

use super::failure::{Failure, JSON};
use crate::api::binding::Binding;
use crate::api::schema::Schema;
use crate::json::output::fault::Fault;
use crate::json::output::scalar::Style;
use crate::json::output::selection::Selection;
use crate::json::output::writer::Writer;
use crate::offload::offload;
use crate::wire::records::{Malformed, Records};

pub const BINARY: HeaderValue = HeaderValue::from_static("application/octet-stream");

#[derive(Clone)]
pub struct Renderer {
    pub schema: Arc<Schema>,
    pub binding: Arc<Binding>,
    pub style: Style,
    /// `None` for the whole message.
    pub selection: Option<Arc<Selection>>,
}

impl Renderer {
    /// The content type and the body of a response that is this message alone.
    pub async fn render_whole(&self, encoded: Bytes) -> Result<(HeaderValue, Vec<u8>), Failure> {
        let renderer = self.clone();
        offload(encoded.len(), move || {
            let mut body = Vec::new();
            Ok((renderer.render(&encoded, &mut body)?, body))
        })
        .await
    }

    /// Appends the message to `body`, and returns its content type.
    pub fn render(&self, encoded: &[u8], body: &mut Vec<u8>) -> Result<HeaderValue, Failure> {
        let (binding, tables) = (&*self.binding, &self.schema.tables);
        let fail = |cause: &dyn Display| {
            let rpc = binding.rpc.full_name();
            Failure::internal(format!("{rpc} succeeded, but its response cannot be sent: {cause}"))
        };
        let part = binding.response_field(tables);
        if !binding.gives_raw_body {
            body.reserve(encoded.len() * 5 / 2 + 64);
            let wanted = self.selection.as_deref().map(Selection::wanted).unwrap_or_default();
            let writer = Writer::new(&self.schema, Some(binding), self.style, body);
            let written = writer.write(&tables[binding.response], part, encoded, &wanted);
            return written.map(|()| JSON).map_err(|cause| fail(&cause));
        }

        let mut fields = [&[][..]; 2];
        read_http_body(encoded, part.map(|field| field.number), &mut fields)
            .map_err(|cause| fail(&Fault::from(cause)))?;
        let [content_type, data] = fields;
        body.extend_from_slice(data);
        if content_type.is_empty() {
            return Ok(BINARY);
        }
        content_type.try_into().map_err(|_| fail(&"its content type cannot be a header"))
    }
}

/// Finds the content type and the data of the `HttpBody` that `encoded` is, or has in its field `part`.
fn read_http_body<'a>(
    encoded: &'a [u8],
    part: Option<u32>,
    fields: &mut [&'a [u8]; 2],
) -> Result<(), Malformed> {
    let mut records = Records(encoded);
    while let Some(record) = records.read()? {
        match (part, record.number) {
            (Some(part), number) if part == number => read_http_body(record.bytes, None, fields)?,
            (None, number @ (1 | 2)) => fields[number as usize - 1] = record.bytes,
            _ => {}
        }
    }
    Ok(())
}
