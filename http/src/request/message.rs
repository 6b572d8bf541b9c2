//! Joins the path, the query and the body into the gRPC request's messages.

use std::sync::Arc;

use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue};
use prost_reflect::FieldDescriptor;

use super::framing::{Framed, PREFIX};
use super::infer::infer_mask;
use crate::api::binding::{Binding, BodyTarget};
use crate::api::kinds::Form;
use crate::api::schema::Schema;
use crate::api::tables::{Field, Message};
use crate::json::input::leaves::Leaves;
use crate::json::input::reader::read;
use crate::json::input::sink::{Level, Sink};
use crate::json::input::syntax::{self, all_members, is_empty_object};
use crate::json::input::url::UrlFields;
use crate::offload::offload;
use crate::percent;
use crate::refusal::Refusal;
use crate::settings::Settings;
use crate::wire::records::WireType;

/// The values of the binding's variables, in the raw segments of a path that matches it.
pub fn capture(binding: &Binding, segments: &[&str]) -> Result<Vec<String>, Refusal> {
    let template = &binding.template;
    let values = template.variables.iter().map(|variable| {
        template.capture(variable, segments).ok_or_else(|| {
            Refusal::invalid("INVALID_PATH", format!("its part of the path {}", percent::ADVICE))
                .inside(&variable.field_path)
        })
    });
    values.collect()
}

/// A message is the URL's fields and then the body's. Any decoder merges the two.
pub struct Encoder {
    schema: Arc<Schema>,
    binding: Arc<Binding>,
    settings: Arc<Settings>,
    url: UrlFields,
}

impl Encoder {
    /// `url` has the query's fields, and `captures` the values of the path's variables.
    pub fn new(
        schema: &Arc<Schema>,
        binding: &Arc<Binding>,
        settings: &Arc<Settings>,
        captures: &[String],
        mut url: UrlFields,
    ) -> Self {
        for (fields, text) in binding.variables.iter().zip(captures) {
            if let Some((leaf, outer)) = fields.split_last() {
                let outer = outer.iter().map(FieldDescriptor::number);
                url.entry(outer, leaf.number()).values = vec![text.clone()];
            }
        }
        let (schema, binding) = (Arc::clone(schema), Arc::clone(binding));
        Self { schema, binding, settings: Arc::clone(settings), url }
    }

    /// An array is a message for each element if the RPC takes a stream.
    pub async fn encode(self, headers: &HeaderMap, mut body: Vec<u8>) -> Result<Framed, Refusal> {
        body.shrink_to_fit();
        if self.binding.takes_raw_body {
            return self.raw_message(headers.get(CONTENT_TYPE), &body);
        }
        offload(body.len(), move || {
            let json = syntax::text(&body)?;
            // A fault in the text may be what made a value look wrong.
            self.messages(json).map_err(|refusal| match json.trim_ascii() {
                "" => refusal,
                _ => syntax::check(json).err().unwrap_or(refusal),
            })
        })
        .await
    }

    fn request(&self) -> &Message {
        &self.schema.tables[self.binding.request]
    }

    /// The field that the body is for, and its index.
    fn body_field(&self) -> Option<(usize, &Field)> {
        let BodyTarget::Field(field) = &self.binding.body else { return None };
        let index = self.request().index_of(field.number())?;
        Some((index, &self.request().fields[index]))
    }

    /// It has room for gRPC's prefix, and then the URL's fields.
    fn begin(&self, body_length: usize) -> Result<Sink<'_>, Refusal> {
        let mut sink = Sink::new(&self.schema, &self.binding, &self.settings, body_length);
        sink.wire.raw(&[0; PREFIX]);
        self.url.write(&mut sink, self.request(), Level::default())?;
        Ok(sink)
    }

    fn messages(&self, json: &str) -> Result<Framed, Refusal> {
        let mut sink = self.begin(json.len())?;
        let url_end = sink.wire.len();
        let is_stream = json.trim_ascii_start().starts_with('[')
            && self.binding.rpc.is_client_streaming()
            && !self.body_field().is_some_and(|(_, field)| field.shape.is_list());
        if !is_stream {
            self.message(&mut sink, json, url_end)?;
            return Framed::one(sink.wire.into_bytes());
        }

        syntax::check(json)?;
        let (mut outcome, mut index, mut size) = (Ok(()), 0_usize, 0_usize);
        let limit = self.settings.max_body_size;
        all_members(json, |_, element| {
            sink.messages = 0;
            let open = sink.wire.open(1, WireType::Bytes);
            let start = sink.wire.len();
            let written = self.message(&mut sink, element, url_end);
            outcome = written.map_err(|refusal| refusal.at_field(&format!("[{index}]")));
            // Each message repeats the URL's fields, so a small body could grow without end.
            size += url_end + sink.wire.len() - start;
            if outcome.is_ok() && size > limit {
                outcome = Err(Refusal::too_large(limit));
            }
            sink.wire.close(open);
            index += 1;
            outcome.is_ok()
        });
        outcome.map(|()| Framed::many(sink.wire.into_bytes(), url_end))
    }

    /// Adds the body's part of one message. The URL's part ends at `url_end`.
    fn message<'a>(
        &'a self,
        sink: &mut Sink<'a>,
        json: &'a str,
        url_end: usize,
    ) -> Result<(), Refusal> {
        let (is_blank, field) = (json.trim_ascii().is_empty(), self.body_field());
        let says_nothing = is_blank || is_empty_object(json);
        let json = match (&self.binding.body, field) {
            (BodyTarget::Nothing, _) if !says_nothing => {
                let advice = "this method takes no body: give its fields as query parameters";
                return Err(Refusal::invalid("UNEXPECTED_BODY", advice));
            }
            (_, Some((_, field))) if is_blank => {
                Some(if self.schema.tables.nested(field).is_some() { "{}" } else { "null" })
            }
            (_, Some((_, field))) if json.trim_ascii() == "null" && !self.holds_null(field) => {
                let advice = "the body is null: send a value, or no body";
                return Err(Refusal::invalid_value(advice).inside(&field.name));
            }
            (BodyTarget::Request, _) if !is_blank && self.request().form == Form::Value => {
                Some(json)
            }
            (_, None) if says_nothing => None,
            _ => Some(json),
        };

        let patch = self.binding.patch.as_ref().filter(|_| self.settings.infer_update_masks);
        let length = json.map_or(0, str::len);
        let mut leaves = patch.map(|patch| Leaves::new(patch.resource.number(), length));
        let start = sink.wire.len();
        if let Some(json) = json {
            read(sink, json, field.map(|(index, _)| index), &self.url, leaves.as_mut())?;
        }
        if let Some((patch, leaves)) = patch.zip(leaves) {
            infer_mask(sink, patch, &leaves, [PREFIX..url_end, start..sink.wire.len()])?;
        }
        Ok(())
    }

    fn holds_null(&self, field: &Field) -> bool {
        let is_value = self.schema.tables.held(field).is_some_and(|it| it.form == Form::Value);
        is_value && field.has_presence
    }

    fn raw_message(
        &self,
        content_type: Option<&HeaderValue>,
        data: &[u8],
    ) -> Result<Framed, Refusal> {
        let mut sink = self.begin(data.len())?;
        let field = self.body_field().map(|(_, field)| field);
        let open = field.map(|field| sink.wire.open(field.number, field.wire_type));
        let in_url = field.map_or(Some(&self.url), |it| Some(&self.url.get(it.number)?.fields));
        let content_type = String::from_utf8_lossy(content_type.map_or(&[], HeaderValue::as_bytes));
        for (number, bytes) in [(1, content_type.as_bytes()), (2, data)] {
            // Only the path can have set it, and the path wins.
            if !bytes.is_empty() && in_url.is_none_or(|url| url.get(number).is_none()) {
                sink.wire.delimited(number, bytes);
            }
        }
        if let Some(open) = open {
            sink.wire.close(open);
        }
        Framed::one(sink.wire.into_bytes())
    }
}
