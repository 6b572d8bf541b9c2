//! For `prost-aip-sqlx`: a field that holds one string or a list of them.

use super::column::bad_table;
use crate::error::Error;
use crate::list::filter::path::any;
use crate::list::filter::route::{Route, Type};
use crate::message::table::Kind;
use crate::message::{Fields, Message, Value};

#[derive(Clone)]
pub struct Texts(Route);

impl Texts {
    pub fn new<M: Message>(path: &str) -> Result<Self, Error> {
        let route = Route::parse(M::TABLE, path).map_err(|fault| fault.into_error("", path));
        match route {
            Ok(route) if matches!(route.leads_to, Type::String | Type::List(Kind::String)) => {
                Ok(Self(route))
            }
            Ok(_) => Err(bad_table(format!("`{path}` is neither a string nor a list of them"))),
            Err(cause) => Err(bad_table(cause.to_string())),
        }
    }

    /// As a field mask spells it.
    #[must_use]
    pub fn path(&self) -> &str {
        &self.0.text
    }

    #[must_use]
    pub fn is_list(&self) -> bool {
        matches!(self.0.leads_to, Type::List(_))
    }

    /// Those in `message` that are not empty.
    #[must_use]
    pub fn read(&self, message: &dyn Fields) -> Vec<String> {
        let mut texts = Vec::new();
        any(Value::Message(message), &self.0.moves, &mut |value| {
            let all = (0..value.count()).map(|index| value.element(index)).chain([value]);
            texts.extend(all.map(|it| it.as_str()).filter(|it| !it.is_empty()).map(str::to_owned));
            true
        });
        texts
    }
}
