//! What a filter is once it is checked.

use std::sync::Arc;

use super::caseless;
use super::path::Path;

/// A filter, or a part of one. It is true or false, never unknown.
///
/// Walk it to translate a filter for a store of your own:
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::filter::{Expr, Filter, Literal, Test};
///
/// fn translate(expr: &Expr) -> Option<String> {
///     let list = |terms: &[Expr]| terms.iter().map(translate).collect::<Option<Vec<_>>>();
///     Some(match expr {
///         Expr::And(terms) => format!("(and {})", list(terms)?.join(" ")),
///         Expr::Or(terms) => format!("(or {})", list(terms)?.join(" ")),
///         Expr::Not(inner) => format!("(not {})", translate(inner)?),
///         Expr::Restriction(path, Test::Present) => format!("(set {path})"),
///         Expr::Restriction(path, Test::Compare(comparator, Literal::Int(number))) => {
///             format!("({} {path} {number})", comparator.as_str())
///         }
///         _ => return None, // This store cannot do the rest.
///     })
/// }
///
/// let filter = Filter::<Book>::parse("rating > 3 OR author = null")?;
/// assert_eq!(translate(filter.expr()).unwrap(), "(or (> rating 3) (not (set author)))");
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expr {
    /// All of these hold.
    And(Vec<Expr>),
    /// At least one of these holds.
    Or(Vec<Expr>),
    /// This does not hold. `pages = null` is `NOT pages:*`.
    Not(Box<Expr>),
    /// The path leads to a value that passes the test. False if it leads to none.
    Restriction(Path, Test),
    /// One of these string fields contains the text, ignoring ASCII case. The text's ASCII letters
    /// are in lower case.
    Search(Arc<[Path]>, String),
    /// One of these string fields fits the pattern, ignoring ASCII case. The pattern's ASCII letters
    /// are in lower case. `*text*` is a [`Expr::Search`] instead.
    SearchPattern(Arc<[Path]>, Pattern),
}

/// What an [`Expr::Restriction`] asks of the value at its path.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::filter::{Expr, Filter, Test};
///
/// let filter = Filter::<Book>::parse("title:Dune")?;
/// let Expr::Restriction(_, test) = filter.expr() else { panic!() };
/// assert_eq!(*test, Test::Contains("dune".into()));
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Test {
    /// The value is set. Where [`Path::has_presence`] is false, that means neither zero nor empty.
    Present,
    /// The value relates to the literal as the comparator says. The literal has the value's type, except
    /// in a `Struct`, where a value of another type passes only [`Comparator::NotEqual`].
    Compare(Comparator, Literal),
    /// It is a string that fits the pattern.
    Matches(Pattern),
    /// It is anything but a string that fits the pattern.
    DoesNotMatch(Pattern),
    /// It contains the text, ignoring ASCII case. The text's ASCII letters are in lower case.
    Contains(String),
    /// It is a string that fits the pattern, ignoring ASCII case. The pattern's ASCII letters are in
    /// lower case. `*text*` is a [`Test::Contains`] instead.
    MatchesIgnoringCase(Pattern),
}

/// What `title:x` and a bare word look for.
pub(super) enum Sought {
    Part(String),
    Whole(Pattern),
}

impl Sought {
    /// `stars` has the offsets of the wildcards in `text`.
    pub fn new(text: &str, stars: &[usize]) -> Self {
        let text = text.to_ascii_lowercase();
        match Pattern::new(&text, stars) {
            None => Self::Part(text),
            Some(it) if it.prefix.is_empty() && it.suffix.is_empty() && it.middle.len() < 2 => {
                Self::Part(it.middle.concat())
            }
            Some(pattern) => Self::Whole(pattern),
        }
    }

    pub fn into_test(self) -> Test {
        match self {
            Self::Part(text) => Test::Contains(text),
            Self::Whole(pattern) => Test::MatchesIgnoringCase(pattern),
        }
    }

    pub fn into_search(self, paths: Arc<[Path]>) -> Expr {
        match self {
            Self::Part(text) => Expr::Search(paths, text),
            Self::Whole(pattern) => Expr::SearchPattern(paths, pattern),
        }
    }
}

/// How a value has to relate to a literal.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::filter::{Comparator, Expr, Filter, Test};
///
/// let filter = Filter::<Book>::parse("rating >= 4")?;
/// let Expr::Restriction(_, Test::Compare(comparator, _)) = filter.expr() else { panic!() };
/// assert_eq!((*comparator, comparator.as_str()), (Comparator::GreaterOrEqual, ">="));
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparator {
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Comparator {
    /// Its spelling, which SQL shares.
    #[must_use]
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }

    pub(crate) fn needs_order(self) -> bool {
        !matches!(self, Self::Equal | Self::NotEqual)
    }
}

/// A value in a filter, in the type of the field that it is compared with.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::filter::{Expr, Filter, Literal, Test};
///
/// let filter = Filter::<Book>::parse("create_time > 1970-01-01T00:01:00Z")?;
/// let Expr::Restriction(_, Test::Compare(_, literal)) = filter.expr() else { panic!() };
/// assert_eq!(*literal, Literal::Timestamp(prost_types::Timestamp { seconds: 60, nanos: 0 }));
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Literal {
    /// For a `bool`.
    Bool(bool),
    /// For a signed integer.
    Int(i64),
    /// For an unsigned integer.
    Uint(u64),
    /// For a `double`, or rounded to a `float`. NaN equals itself and is neither less nor greater
    /// than anything.
    Float(f64),
    /// For a `string`, which compares by its bytes.
    String(String),
    /// For `bytes`.
    Bytes(Vec<u8>),
    /// The name and the number of an enum's value.
    Enum(&'static str, i32),
    /// For a `google.protobuf.Timestamp`.
    Timestamp(prost_types::Timestamp),
    /// For a `google.protobuf.Duration`.
    Duration(prost_types::Duration),
}

/// Text with wildcards, each of which stands for any run of characters.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::filter::{Expr, Filter, Test};
///
/// let filter = Filter::<Book>::parse(r#"title = "The*of*s""#)?;
/// let Expr::Restriction(_, Test::Matches(pattern)) = filter.expr() else { panic!() };
/// assert_eq!((pattern.prefix(), pattern.suffix()), ("The", "s"));
/// assert_eq!(pattern.middle(), ["of"]);
/// assert!(pattern.matches("The Lord of the Rings"));
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    prefix: Box<str>,
    middle: Box<[String]>,
    suffix: Box<str>,
}

impl Pattern {
    /// `stars` has the offsets of the wildcards in `text`. `None` if it has none.
    pub(super) fn new(text: &str, stars: &[usize]) -> Option<Self> {
        let between = stars.windows(2).map(|pair| &text[pair[0] + 1..pair[1]]);
        Some(Self {
            prefix: text[..*stars.first()?].into(),
            middle: between.filter(|part| !part.is_empty()).map(str::to_owned).collect(),
            suffix: text[stars.last()? + 1..].into(),
        })
    }

    /// The text before the first wildcard.
    #[must_use]
    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    /// The texts between the wildcards, in order. Each has at least one character.
    #[must_use]
    pub fn middle(&self) -> &[String] {
        &self.middle
    }

    /// The text after the last wildcard.
    #[must_use]
    pub fn suffix(&self) -> &str {
        &self.suffix
    }

    /// Whether all of `text` fits. Case matters.
    #[must_use]
    #[inline]
    pub fn matches(&self, text: &str) -> bool {
        let Some(rest) = text.strip_prefix(&*self.prefix) else { return false };
        let rest =
            if self.suffix.is_empty() { Some(rest) } else { rest.strip_suffix(&*self.suffix) };
        rest.is_some_and(|rest| self.middle.is_empty() || self.has_middle(rest))
    }

    /// Whether all of `text` fits, ignoring ASCII case. The pattern is in lower case.
    pub(super) fn matches_ignoring_case(&self, text: &str) -> bool {
        let between = || {
            let (start, rest) = text.as_bytes().split_at_checked(self.prefix.len())?;
            let (rest, end) = rest.split_at(rest.len().checked_sub(self.suffix.len())?);
            let has_ends = start.eq_ignore_ascii_case(self.prefix.as_bytes())
                && end.eq_ignore_ascii_case(self.suffix.as_bytes());
            has_ends.then_some(rest)
        };
        let skip = |rest, part: &String| caseless::after(rest, part.as_bytes());
        between().and_then(|rest| self.middle.iter().try_fold(rest, skip)).is_some()
    }

    /// The first place for each part is never worse than a later one, so nothing is tried twice.
    fn has_middle(&self, text: &str) -> bool {
        self.middle.iter().try_fold(text, |rest, part| Some(rest.split_once(part)?.1)).is_some()
    }
}

pub(super) fn join(terms: Vec<Expr>, connective: fn(Vec<Expr>) -> Expr) -> Expr {
    <[Expr; 1]>::try_from(terms).map_or_else(connective, |[only]| only)
}
