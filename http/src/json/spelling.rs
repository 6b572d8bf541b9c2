//! Respells the fields in a mask's paths, and never its keys.

use prost_reflect::FieldDescriptor;

use crate::api::binding::Binding;
use crate::api::kinds::Form;
use crate::api::schema::Schema;
use crate::api::tables::{Field, Message};

/// A longer segment is no field's name, so it is not worth a copy.
const LONGEST_NAME: usize = 1024;

#[derive(Clone, Copy)]
pub enum Spelling {
    Proto,
    Json,
}

/// Knows what one mask field may be about.
pub struct Speller<'a> {
    schema: &'a Schema,
    /// The likeliest first.
    subjects: Vec<&'a Message>,
    spelling: Spelling,
    spelled: String,
}

impl<'a> Speller<'a> {
    /// An update mask is about its patch. Another is about a message beside it,
    /// the response, a message in that, or its own holder.
    pub fn new(
        schema: &'a Schema,
        binding: Option<&Binding>,
        mask: Option<&Field>,
        spelling: Spelling,
    ) -> Self {
        let Schema { tables, roles, .. } = schema;
        let held_types = |message: Option<&'a Message>| {
            let fields = message.into_iter().flat_map(|message| &message.fields);
            fields.filter_map(|field| tables.held(field)).filter(|it| it.form == Form::Fields)
        };
        let mask = mask.and_then(|mask| mask.descriptor.as_ref());
        let holder = mask.map(FieldDescriptor::parent_message).map(|it| &tables[tables.id(it)]);
        let response = binding.map(|binding| &tables[binding.response]);
        let (beside, returned) =
            (held_types(holder), response.into_iter().chain(held_types(response)));

        let mut subjects = Vec::new();
        match binding.zip(mask).filter(|(binding, mask)| !roles.is_read_mask(&binding.rpc, mask)) {
            Some((binding, mask)) => {
                let patch = roles.patch_under(&binding.rpc, mask);
                let patch = patch.and_then(|it| tables[binding.request].field(it.json_name()));
                subjects.extend(patch.and_then(|patch| tables.nested(patch)));
                subjects.extend(beside.chain(returned));
            }
            None => subjects.extend(returned.chain(beside)),
        }
        subjects.extend(holder);
        Self { schema, subjects, spelling, spelled: String::new() }
    }

    pub fn respell(&mut self, path: &str) -> &str {
        self.spelled.clear();
        self.spelled.reserve_exact(path.len() + 16);
        if !(0..self.subjects.len()).any(|index| self.follow(self.subjects[index], path).is_some())
        {
            self.respell_blindly(path);
        }
        self.spelled.pop();
        &self.spelled
    }

    fn push(&mut self, segment: &str) {
        if self.spelled.capacity() - self.spelled.len() <= segment.len() {
            // Doubling would let one long path take many times its size.
            self.spelled.reserve_exact(segment.len() + 1 + self.spelled.len() / 4);
        }
        self.spelled.push_str(segment);
        self.spelled.push('.');
    }

    /// `None` if `subject` does not have the path.
    fn follow(&mut self, subject: &'a Message, path: &str) -> Option<()> {
        self.spelled.clear();
        let mut segments = split(path, '.').peekable();
        let mut next = Some(subject);
        while let Some(segment) = segments.next() {
            let message = next?;
            if message.form.is_free() {
                self.push(segment);
                continue;
            }
            let field = message.field(segment).or_else(|| message.field(&snake_case(segment)?))?;
            match self.spelling {
                Spelling::Proto => self.push(&field.name),
                Spelling::Json => self.push(&camel_case(&field.name)),
            }
            let is_subscript =
                |next: &&str| field.shape.is_map() || (field.shape.is_list() && *next == "*");
            if let Some(subscript) = segments.next_if(is_subscript) {
                self.push(subscript);
            }
            next = self.schema.tables.held(field);
        }
        Some(())
    }

    /// For a path that fits no subject. It stops after a name that some map or `Struct` has.
    fn respell_blindly(&mut self, path: &str) {
        self.spelled.clear();
        let mut may_be_key = false;
        for segment in split(path, '.') {
            if may_be_key {
                self.push(segment);
                continue;
            }
            let snake = snake_case(segment);
            let proto_name = snake.as_deref().unwrap_or(segment);
            may_be_key =
                self.schema.may_have_keys(proto_name) || self.schema.may_have_keys(segment);
            match self.spelling {
                Spelling::Proto => self.push(proto_name),
                Spelling::Json => self.push(&camel_case(segment)),
            }
        }
    }
}

/// The paths in `text`, which has commas between them.
pub fn paths(text: &str) -> impl Iterator<Item = &str> {
    split(text, ',').map(str::trim).filter(|path| !path.is_empty())
}

/// Splits at each `separator` outside backticks.
pub fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |character| {
        is_quoted ^= character == '`';
        character == separator && !is_quoted
    })
}

/// `None` for anything but lowerCamelCase with a capital.
fn snake_case(name: &str) -> Option<String> {
    let is_camel_case = name.len() <= LONGEST_NAME
        && name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && name.bytes().any(|byte| byte.is_ascii_uppercase());
    is_camel_case.then(|| {
        let mut snake = String::with_capacity(name.len() + 2);
        for character in name.chars() {
            snake.extend(character.is_ascii_uppercase().then_some('_'));
            snake.push(character.to_ascii_lowercase());
        }
        snake
    })
}

/// A name that would not convert back stays as it is.
fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let mut camel = words.next().unwrap_or_default().to_owned();
    for mut letters in words.map(str::chars) {
        camel.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        camel.extend(letters);
    }
    if snake_case(&camel).as_deref() == Some(name) { camel } else { name.to_owned() }
}
