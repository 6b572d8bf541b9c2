//! The public type: a filter's text, its tree and the program that runs it.

use super::bindable::Values;
use super::bound::Bound;
use super::fields::QueryFields;
use super::parse;
use super::program::Program;
use super::scan::Fault;
use super::template::Template;
use super::tree::Expr;
use crate::error::Error;
use crate::message::Message;
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;
use std::sync::Arc;

pub(crate) const REASON: &str = "INVALID_FILTER";

/// A filter (AIP-160) that is valid for the message `M`.
///
/// Its text may have 64 KiB and 64 levels of parentheses. It prints as the text that it was parsed from,
/// with any [bound](Filter::bind) values in place.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::Filter;
///
/// let filter = Filter::<Book>::parse(r#"rating >= 4 AND title = "Du*""#)?;
/// assert!(filter.matches(&Book { title: "Dune".into(), rating: 5, ..Default::default() }));
///
/// let error = Filter::<Book>::parse("titel = Dune").unwrap_err();
/// assert!(error.to_string().contains("did you mean `title`?"));
/// # Ok::<(), prost_aip::Error>(())
/// ```
pub struct Filter<M> {
    parsed: Arc<Parsed>,
    message: PhantomData<fn() -> M>,
}

struct Parsed {
    text: Box<str>,
    expr: Expr,
    program: Program,
}

impl<M: Message> Filter<M> {
    /// Parses and checks `text`. Blank text matches everything.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` with the position of the fault and, if it is known, the right spelling.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_with(text, &QueryFields::all())
    }

    /// Like [`Filter::parse`], but only `fields` may be filtered and searched.
    ///
    /// # Errors
    ///
    /// As for [`Filter::parse`].
    pub fn parse_with(text: &str, fields: &QueryFields<M>) -> Result<Self, Error> {
        let expr = parse::filter(text, fields, None).map_err(|it| Self::refusal(it, text))?;
        Ok(Self::new(text.into(), expr))
    }

    /// Parses `template`, with one of `values` for each `?` that stands as a value without quotes.
    ///
    /// A bound value is only ever a value: a `*` in it is no wildcard, and `null` is a word. The filter
    /// prints as text that means the same, so a client can send it.
    ///
    /// `values` is an array, or a tuple of up to 12. Each is one of these, or a reference to one:
    ///
    /// - a string, a typed resource name, a bool, an integer, a float or one of prost's enums;
    /// - a `Timestamp` or a `SystemTime`, or a `Duration` of `prost_types` or of `std`;
    /// - a slice, an array, a `Vec`, a `HashSet` or a `BTreeSet` of one of those. It means "any of" after
    ///   `=` and `:`, and "none of" after `!=`. An empty one matches nothing, or after `!=` everything.
    ///
    /// The compiler infers `Way`.
    ///
    /// ```
    /// # use doc_api::Book;
    /// use prost_aip::Filter;
    ///
    /// let filter = Filter::<Book>::bind("title = ?", ["Du*"])?;
    /// assert!(!filter.matches(&Book { title: "Dune".into(), ..Default::default() }));
    /// assert_eq!(filter.to_string(), r#"title = "Du\*""#);
    ///
    /// let titles = vec!["Dune", "Emma"];
    /// let filter = Filter::<Book>::bind("title = ? AND rating >= ?", (&titles, 4))?;
    /// assert_eq!(filter.to_string(), r#"title = ("Dune" OR "Emma") AND rating >= 4"#);
    /// # Ok::<(), prost_aip::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Filter::parse`], with positions in `template`. Also if the values are too few or too
    /// many, or one does not suit its field.
    #[expect(clippy::needless_pass_by_value, reason = "callers write the values in place")]
    pub fn bind<Way>(template: &str, values: impl Values<Way>) -> Result<Self, Error> {
        Self::fill(template, &values.to_bound()).map_err(|it| Self::refusal(it, template))
    }

    fn fill(source: &str, values: &[Bound<'_>]) -> Result<Self, Fault> {
        let mut template = Template::new(source, values);
        let expr = parse::filter(source, &QueryFields::<M>::all(), Some(&mut template))?;
        Ok(Self::new(template.finish()?.into(), expr))
    }

    fn refusal(fault: Fault, text: &str) -> Error {
        fault.into_error(REASON, text).in_domain(M::TABLE.domain)
    }

    /// Whether `message` passes.
    #[must_use]
    #[inline]
    pub fn matches(&self, message: &M) -> bool {
        self.parsed.program.accepts(message)
    }

    /// The filter as a tree, for translating it for a store of your own. A blank filter gives an empty
    /// [`Expr::And`].
    #[must_use]
    #[inline]
    pub fn expr(&self) -> &Expr {
        &self.parsed.expr
    }
}

impl<M> Filter<M> {
    fn new(text: Box<str>, expr: Expr) -> Self {
        let parsed = Parsed { text, program: Program::new(&expr), expr };
        Self { parsed: Arc::new(parsed), message: PhantomData }
    }
}

/// The blank filter, which matches everything.
impl<M> Default for Filter<M> {
    fn default() -> Self {
        Self::new(Box::default(), Expr::And(Vec::new()))
    }
}

impl<M> Clone for Filter<M> {
    fn clone(&self) -> Self {
        Self { parsed: Arc::clone(&self.parsed), message: PhantomData }
    }
}

impl<M> fmt::Debug for Filter<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Filter").field(&self.parsed.text).finish()
    }
}

impl<M> fmt::Display for Filter<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.parsed.text)
    }
}

impl<M: Message> FromStr for Filter<M> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}
