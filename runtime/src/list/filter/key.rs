//! The key that tells rows apart when their order does not.

use super::path::Path;
use super::route::{Route, Type};
use crate::error::text::echo;
use crate::error::{Code, Error};
use crate::mask::Mask;
use crate::message::Message;
use crate::message::flag;
use crate::message::table::MessageTable;

/// The paths of `named`, else the resource's name, else its `id`.
pub(crate) fn choose<M: Message>(named: Option<&Mask<M>>) -> Result<Vec<Path>, Error> {
    let table = M::TABLE;
    let Some(named) = named else {
        let key = name(table).or_else(|| id(table)).ok_or_else(|| {
            let message = format!(
                "{} has no resource name and no `id` to page by; name the fields that tell its \
                 rows apart with QueryFields::with_key",
                table.name
            );
            Error::new(Code::Internal, "RESOURCE_WITHOUT_NAME", message)
        })?;
        return Ok(vec![key]);
    };
    let refusal = |cause: String| {
        let message = format!("QueryFields::with_key cannot page {} by {cause}", table.name);
        Error::new(Code::Internal, "INVALID_LIST_KEY", message)
    };
    if named.is_empty() {
        return Err(refusal("an empty mask".to_owned()));
    }
    let check = |text: &String| match Route::parse(table, text) {
        Ok(route) if route.has_order() => Ok(Path::new(route)),
        Ok(_) => Err(refusal(format!("{}: it is not a single scalar", echo(text)))),
        Err(fault) => Err(refusal(format!("{}: {}", echo(text), fault.into_error("", text)))),
    };
    named.paths().iter().map(check).collect()
}

/// The path to a resource's name.
pub(crate) fn name(table: &'static MessageTable) -> Option<Path> {
    table.find(flag::NAME).map(|field| Path::new(Route::to_field(table, field)))
}

fn id(table: &'static MessageTable) -> Option<Path> {
    let field = table.find(flag::ROW_ID).filter(|field| !field.is(flag::INPUT_ONLY))?;
    let route = Route::to_field(table, field);
    matches!(route.leads_to, Type::String | Type::Int32 | Type::Int64 | Type::Uint32 | Type::Uint64)
        .then(|| Path::new(route))
}
