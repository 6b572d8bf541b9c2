//! Parses filters.

// The grammar is in docs/reference/filters.md.

use std::sync::Arc;

use super::fields::QueryFields;
use super::literal::{Argument, Function};
use super::lookalike;
use super::path::Path;
use super::restriction::{Operator, Subject};
use super::route::{Route, Type};
use super::scan::{Fault, Scanner, Word};
use super::template::Template;
use super::tree::{Comparator, Expr, Literal, Sought, Test, join};
use crate::error::text::{echo, shorten_input};
use crate::message::Message;

const MAX_NESTING: u32 = 64;

/// Longer spellings come first.
const OPERATORS: [(&str, Operator); 7] = [
    ("<=", Operator::Compare(Comparator::LessOrEqual)),
    (">=", Operator::Compare(Comparator::GreaterOrEqual)),
    ("!=", Operator::Compare(Comparator::NotEqual)),
    ("<", Operator::Compare(Comparator::Less)),
    (">", Operator::Compare(Comparator::Greater)),
    ("=", Operator::Compare(Comparator::Equal)),
    (":", Operator::Has),
];

/// Other languages' comparators, and ours for each.
const FOREIGN_COMPARATORS: [(&str, &str); 8] = [
    ("!==", "`!=`"),
    ("==", "`=`"),
    ("<>", "`!=`"),
    ("=>", "`>=`"),
    ("=<", "`<=`"),
    (":=", "`=`"),
    ("=~", "`=` with `*` as a wildcard"),
    ("~=", "`!=`"),
];

const FOREIGN_CONNECTIVES: [(&str, &str); 6] =
    [("&&", "AND"), ("||", "OR"), ("& ", "AND"), ("| ", "OR"), (",", "AND"), ("!", "NOT")];

/// Without a `template` of `text`, a `?` is a character like any other.
pub(super) fn filter<M: Message>(
    text: &str,
    fields: &QueryFields<M>,
    template: Option<&mut Template<'_>>,
) -> Result<Expr, Fault> {
    let mut scanner = Scanner::with_limit(text, fields.max_length)?;
    // A filter that was read from a file may start with a byte order mark.
    scanner.eat("\u{feff}");
    let mut parser = Parser { scanner, fields, template, searched: None, nesting: 0, terms: 0 };
    if scanner.rest().trim().is_empty() {
        return Ok(Expr::And(Vec::new()));
    }
    let expr = parser.and(None)?;
    match parser.scanner.peek() {
        None => Ok(expr),
        Some(_) => Err(Fault::new(parser.scanner.at, "this ) closes nothing")),
    }
}

struct Parser<'t, 'v, M> {
    scanner: Scanner<'t>,
    fields: &'t QueryFields<M>,
    template: Option<&'t mut Template<'v>>,
    searched: Option<Arc<[Path]>>,
    nesting: u32,
    terms: usize,
}

/// `subject` is set inside the parentheses of `path = (a OR b)`, where each term is a value.
impl<'t, M: Message> Parser<'t, '_, M> {
    /// Reads up to a `)` or the end.
    fn and(&mut self, subject: Option<&Subject>) -> Result<Expr, Fault> {
        let mut terms = Vec::new();
        loop {
            terms.push(self.or(subject)?);
            self.scanner.skip_spaces();
            if matches!(self.scanner.peek(), None | Some(')')) {
                return Ok(join(terms, Expr::And));
            }
            if let (true, None, Some(before)) =
                (self.scanner.eat_keyword("AND"), subject, terms.last())
            {
                lookalike::refuse_bare_value(before, "AND", self.scanner)?;
            }
        }
    }

    fn or(&mut self, subject: Option<&Subject>) -> Result<Expr, Fault> {
        let first = self.term(subject)?;
        if !self.scanner.eat_keyword("OR") {
            return Ok(first);
        }
        let mut terms = vec![first];
        loop {
            if let (None, Some(before)) = (subject, terms.last()) {
                lookalike::refuse_bare_value(before, "OR", self.scanner)?;
            }
            terms.push(self.term(subject)?);
            if !self.scanner.eat_keyword("OR") {
                break;
            }
        }
        Ok(Expr::Or(terms))
    }

    fn term(&mut self, subject: Option<&Subject>) -> Result<Expr, Fault> {
        self.scanner.skip_spaces();
        let is_negated = self.scanner.eat_keyword("NOT") || self.eat_minus(subject.is_some())?;
        let expr = if self.scanner.peek() == Some('(') {
            self.group(subject)?
        } else {
            self.refuse_connective()?;
            match subject {
                Some(subject) => self.value_for(subject)?,
                None => self.restriction()?,
            }
        };
        Ok(if is_negated { Expr::Not(Box::new(expr)) } else { expr })
    }

    /// Takes a `-` that means NOT. Among values, one before a number is its sign.
    fn eat_minus(&mut self, among_values: bool) -> Result<bool, Fault> {
        let Some(rest) = self.scanner.rest().strip_prefix('-') else { return Ok(false) };
        let is_number = rest.starts_with(|next: char| next.is_ascii_digit() || next == '.')
            || rest.starts_with("Infinity");
        if among_values && is_number {
            return Ok(false);
        }
        if rest.starts_with(|next: char| next.is_whitespace() || next == '-') {
            let cause = "- means NOT and goes right before a term; quote it to search for it";
            return Err(Fault::new(self.scanner.at, cause));
        }
        if is_number {
            lookalike::refuse_sign(self.scanner)?;
        }
        Ok(self.scanner.eat("-"))
    }

    fn group(&mut self, subject: Option<&Subject>) -> Result<Expr, Fault> {
        let at = self.scanner.at;
        if self.nesting == MAX_NESTING {
            return Err(too_deep(at));
        }
        self.scanner.eat("(");
        self.nesting += 1;
        let expr = self.and(subject)?;
        self.nesting -= 1;
        if self.scanner.eat(")") { Ok(expr) } else { Err(Fault::new(at, "nothing closes this (")) }
    }

    /// Refuses, where a term should start, anything that was meant to join terms.
    fn refuse_connective(&self) -> Result<(), Fault> {
        let (at, rest) = (self.scanner.at, self.scanner.rest());
        if let Some((found, ours)) = FOREIGN_CONNECTIVES
            .iter()
            .find(|(found, _)| rest.starts_with(found) && !rest.starts_with("!="))
        {
            let found = found.trim_end();
            let cause =
                format!("write {ours} in place of `{found}`, or quote the text that has it");
            return Err(Fault::new(at, cause));
        }
        let mut ahead = self.scanner;
        let name = ahead.name();
        let Some(keyword) =
            ["AND", "OR", "NOT"].into_iter().find(|it| it.eq_ignore_ascii_case(name))
        else {
            return Ok(());
        };
        ahead.skip_spaces();
        if name == keyword {
            Err(self.scanner.unexpected("a term"))
        } else if ahead.rest().starts_with(['.', ':', '=', '!', '<', '>']) {
            Ok(())
        } else {
            Err(Fault::new(
                at,
                format!("write {keyword} in capitals, or quote it to mean the word"),
            ))
        }
    }

    fn restriction(&mut self) -> Result<Expr, Fault> {
        let start = self.scanner;
        let words = self.scanner.path()?;
        let after_path = self.scanner;
        self.scanner.skip_spaces();
        let operator_at = self.scanner.at;
        let Some(operator) = self.operator()? else {
            self.scanner = start;
            self.count_term()?;
            return self.lone_value(&words, after_path);
        };
        let subject =
            Subject::new(Route::resolve(M::TABLE, &words)?, start.at, operator, operator_at);
        self.scanner.skip_spaces();
        if self.scanner.peek() == Some('(') {
            return self.group(Some(&subject));
        }
        if ["AND", "OR", "NOT"].iter().any(|keyword| { self.scanner }.eat_keyword(keyword)) {
            return Err(self.scanner.unexpected("a value"));
        }
        self.value_for(&subject)
    }

    fn value_for(&mut self, subject: &Subject) -> Result<Expr, Fault> {
        self.count_term()?;
        let argument = self.argument()?;
        let at = argument.word.at;
        match self.template.as_mut().filter(|it| it.is_placeholder(&argument)) {
            None => subject.restrict(&argument, self.fields),
            Some(it) if self.nesting == MAX_NESTING && it.needs_group(at) => Err(too_deep(at)),
            Some(template) => template.fill(at, subject, self.fields),
        }
    }

    fn operator(&mut self) -> Result<Option<Operator>, Fault> {
        let rest = self.scanner.rest();
        if let Some((found, ours)) = FOREIGN_COMPARATORS.iter().find(|it| rest.starts_with(it.0)) {
            return Err(Fault::new(self.scanner.at, format!("write {ours} in place of `{found}`")));
        }
        Ok(OPERATORS.iter().find(|(spelling, _)| self.scanner.eat(spelling)).map(|found| found.1))
    }

    /// A path that starts with a field, or else text to search for. `words` is what it reads as if
    /// it is a path, which ends at `after_path`.
    fn lone_value(&mut self, words: &[Word<'_>], after_path: Scanner<'t>) -> Result<Expr, Fault> {
        if self.scanner.peek().is_none_or(|next| next == ')') {
            return Err(self.scanner.unexpected("a term"));
        }
        lookalike::refuse_comparison(M::TABLE, self.scanner, after_path.at)?;
        let rest = after_path.rest();
        let is_whole = rest.chars().next().is_none_or(|it| it.is_whitespace() || "),".contains(it))
            || rest.starts_with("&&")
            || rest.starts_with("||");
        let is_path =
            || lookalike::is_field(M::TABLE, &words[0].text) || lookalike::is_slip(M::TABLE, words);
        if is_whole && !words[0].is_quoted && is_path() {
            let text = &self.scanner.rest()[..after_path.at - self.scanner.at];
            self.scanner = after_path;
            return self.lone_path(words, text);
        }
        let argument = self.argument()?;
        if self.template.as_ref().is_some_and(|it| it.is_placeholder(&argument)) {
            let cause = "a ? needs a field and a comparator before it, as in `path = (? OR ?)`";
            return Err(Fault::new(argument.word.at, cause));
        }
        let Argument { word, function } = argument;
        if function.is_some() {
            return Err(Fault::new(word.at, "a time or a duration needs a field to compare with"));
        }
        let paths = self.searched.get_or_insert_with(|| self.fields.searched_paths());
        if paths.is_empty() {
            let cause = format!("this method cannot search for {}; name a field", echo(&word.text));
            return Err(Fault::new(word.at, cause));
        }
        Ok(Sought::new(&word.text, &word.stars).into_search(Arc::clone(paths)))
    }

    /// Tests a bool. `text` spells `words`.
    fn lone_path(&self, words: &[Word<'_>], text: &str) -> Result<Expr, Fault> {
        let (at, quoted) = (words[0].at, echo(text));
        let route = Route::resolve(M::TABLE, words).map_err(|fault| {
            fault
                .and(&format!("(test a field with `:*`, or write {quoted} to search for the text)"))
        })?;
        if !matches!(route.leads_to, Type::Bool | Type::Dynamic) {
            let text = shorten_input(text);
            let advice = format!("write `{text}:*` to test that it is set, or {quoted} to search");
            return Err(Fault::new(at, format!("`{text}` is not a bool; {advice} for the text")));
        }
        self.fields.check_filtered(&route).map_err(|cause| Fault::new(at, cause))?;
        lookalike::refuse_bare_bool(text, self.scanner)?;
        let is_true = Test::Compare(Comparator::Equal, Literal::Bool(true));
        Ok(Expr::Restriction(Path::new(route), is_true))
    }

    fn count_term(&mut self) -> Result<(), Fault> {
        let limit = self.fields.max_terms;
        if self.terms == limit {
            return Err(Fault::new(self.scanner.at, format!("there may be at most {limit} terms")));
        }
        self.terms += 1;
        Ok(())
    }

    fn argument(&mut self) -> Result<Argument<'t>, Fault> {
        let mut argument = Argument { word: self.scanner.value()?, function: None };
        if !argument.word.is_quoted && self.scanner.eat("(") {
            argument.function = Some(Function::named(&argument.word)?);
            self.scanner.skip_spaces();
            argument.word = self.scanner.value()?;
            self.scanner.skip_spaces();
            if !self.scanner.eat(")") {
                return Err(self.scanner.unexpected(")"));
            }
        }
        // A misspelled connective is left for the next term to explain.
        if self.scanner.peek().is_some_and(|next| !next.is_whitespace() && !"),&|".contains(next)) {
            return Err(self.scanner.unexpected("a space (quote a value that has symbols in it)"));
        }
        Ok(argument)
    }
}

fn too_deep(at: usize) -> Fault {
    Fault::new(at, format!("parentheses nest at most {MAX_NESTING} deep"))
}
