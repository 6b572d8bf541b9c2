//! What a comparator and a value mean for the field that they are applied to.

use super::fields::QueryFields;
use super::literal::Argument;
use super::path::Path;
use super::route::{Route, Segment, Type};
use super::scan::Fault;
use super::tree::{Comparator, Expr, Pattern, Sought, Test};
use crate::error::text::shorten_input;
use crate::message::Message;
use crate::message::table::WellKnown;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Compare(Comparator),
    /// `:`
    Has,
}

/// A restriction without its value.
pub(super) struct Subject {
    path: Path,
    /// For a list, the path to its elements.
    elements: Option<Path>,
    at: usize,
    operator: Operator,
    operator_at: usize,
}

impl Subject {
    pub fn new(route: Route, at: usize, operator: Operator, operator_at: usize) -> Self {
        let elements = if let Type::List(kind) = route.leads_to {
            let mut elements = route.clone();
            elements.enter_elements(kind);
            Some(Path::new(elements))
        } else {
            None
        };
        Self { path: Path::new(route), elements, at, operator, operator_at }
    }

    pub fn operator(&self) -> Operator {
        self.operator
    }

    /// What a value is read as: the field's type, or after `:` that of its elements or keys.
    pub fn value_type(&self) -> Result<Type, Fault> {
        if self.operator == Operator::Has {
            return Ok(match self.elements.as_ref().unwrap_or(&self.path).route.leads_to {
                Type::Map(key, _) => Type::of(key),
                Type::Message(table) if table.well_known == Some(WellKnown::Struct) => Type::String,
                other => other,
            });
        }
        if self.path.route.passes_list() {
            return Err(self.needs_has());
        }
        self.comparable(&self.path)
    }

    /// `cause` follows the field's name.
    pub fn refuse_value(&self, at: usize, cause: &str) -> Fault {
        Fault::new(at, format!("`{}` {cause}", shorten_input(self.path.as_str())))
    }

    pub fn restrict<M: Message>(
        &self,
        argument: &Argument<'_>,
        fields: &QueryFields<M>,
    ) -> Result<Expr, Fault> {
        let is_null = argument.is_bare("null");
        let (path, test) = match self.operator {
            Operator::Compare(_) if self.path.route.passes_list() => return Err(self.needs_has()),
            Operator::Compare(Comparator::Equal | Comparator::NotEqual) if is_null => {
                (self.path.clone(), Test::Present)
            }
            _ if is_null => {
                let cause = "null goes only after = and !=; quote it to mean the word";
                return Err(Fault::new(argument.word.at, cause));
            }
            Operator::Compare(comparator) => {
                (self.path.clone(), self.compare(&self.path, comparator, argument)?)
            }
            Operator::Has => self.has(argument)?,
        };
        fields.check_filtered(&path.route).map_err(|cause| Fault::new(self.at, cause))?;
        let expr = Expr::Restriction(path, test);
        let wants_unset = is_null && self.operator == Operator::Compare(Comparator::Equal);
        Ok(if wants_unset { Expr::Not(Box::new(expr)) } else { expr })
    }

    fn has(&self, argument: &Argument<'_>) -> Result<(Path, Test), Fault> {
        if argument.is_bare("*") {
            return Ok((self.path.clone(), Test::Present));
        }
        let path = self.elements.as_ref().unwrap_or(&self.path);
        let is_own_field =
            !path.route.passes_list() && matches!(path.segments().last(), Some(Segment::Field(_)));
        let test = match path.route.leads_to {
            Type::Map(..) | Type::Message(_) if argument.function.is_none() => {
                if !argument.word.stars.is_empty() {
                    let cause =
                        "a key has no wildcards; write `\\*` for a star, or a bare `*` for any key";
                    return Err(Fault::new(argument.word.at, cause));
                }
                let mut inside = Route::clone(&path.route);
                inside.descend(&argument.word)?;
                return Ok((Path::new(inside), Test::Present));
            }
            Type::String if is_own_field && argument.function.is_none() => {
                Sought::new(&argument.word.text, &argument.word.stars).into_test()
            }
            _ => self.compare(path, Comparator::Equal, argument)?,
        };
        Ok((path.clone(), test))
    }

    fn compare(
        &self,
        path: &Path,
        comparator: Comparator,
        argument: &Argument<'_>,
    ) -> Result<Test, Fault> {
        let name = shorten_input(path.as_str());
        let leads_to = self.comparable(path)?;
        let word = &argument.word;
        if matches!(leads_to, Type::String | Type::Dynamic)
            && !comparator.needs_order()
            && argument.function.is_none()
            && let Some(pattern) = Pattern::new(&word.text, &word.stars)
        {
            let is_equal = comparator == Comparator::Equal;
            return Ok(if is_equal { Test::Matches(pattern) } else { Test::DoesNotMatch(pattern) });
        }
        let literal = argument
            .to_literal(leads_to)
            .map_err(|cause| Fault::new(word.at, format!("`{name}` {cause}")))?;
        if comparator.needs_order() && !literal.has_order() {
            let spelling = comparator.as_str();
            let cause = format!("enums and bools have no {spelling}; compare `{name}` with =");
            return Err(Fault::new(self.operator_at, cause));
        }
        Ok(Test::Compare(comparator, literal))
    }

    /// What `path` leads to, if a value can be compared with that.
    fn comparable(&self, path: &Path) -> Result<Type, Fault> {
        let name = shorten_input(path.as_str());
        let cause = match path.route.leads_to {
            Type::List(_) => return Err(self.needs_has()),
            Type::Message(table) if table.well_known != Some(WellKnown::Struct) => {
                format!("`{name}` is a message; write `{name}:*` or name a field")
            }
            Type::Map(..) | Type::Message(_) => {
                format!("`{name}` is a map; write `{name}:key` or `{name}.key = x`")
            }
            other => return Ok(other),
        };
        Err(Fault::new(self.operator_at, cause))
    }

    fn needs_has(&self) -> Fault {
        let path = shorten_input(self.path.as_str()).replace(".*", "");
        let cause = format!("a list is tested with `:`; `{path}:x` holds if some element equals x");
        Fault::new(self.operator_at, cause)
    }
}
