//! The grammar of filters. `docs/filters.md` gives it.

use std::sync::Arc;

use super::fields::QueryFields;
use super::literal::{Argument, Function};
use super::path::Path;
use super::restriction::{Operator, Subject};
use super::route::{Route, Type};
use super::scan::{Fault, Scanner, Word};
use super::tree::{Comparator, Expr, Literal, Test};
use crate::error::text::{echo, shorten};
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

/// After the name of a field, these would else be taken for words to search for.
const SQL_OPERATORS: [(&str, &str); 5] = [
    ("IN", "= (a OR b)"),
    ("LIKE", "= \"a*\""),
    ("IS", "= null"),
    ("BETWEEN", ">= a"),
    ("CONTAINS", ": a"),
];

pub(super) fn filter<M: Message>(text: &str, fields: &QueryFields<M>) -> Result<Expr, Fault> {
    let mut parser = Parser { scanner: Scanner::new(text)?, fields, searched: None, nesting: 0 };
    if text.trim().is_empty() {
        return Ok(Expr::And(Vec::new()));
    }
    let expr = parser.and(None)?;
    match parser.scanner.peek() {
        None => Ok(expr),
        Some(_) => Err(Fault::new(parser.scanner.at, "this ) closes nothing")),
    }
}

struct Parser<'t, M> {
    scanner: Scanner<'t>,
    fields: &'t QueryFields<M>,
    searched: Option<Arc<[Path]>>,
    nesting: u32,
}

/// `subject` is set inside the parentheses of `path = (a OR b)`, where each term is a value.
impl<'t, M: Message> Parser<'t, M> {
    /// Reads up to a `)` or the end.
    fn and(&mut self, subject: Option<&Subject>) -> Result<Expr, Fault> {
        let mut terms = Vec::new();
        loop {
            terms.push(self.or(subject)?);
            self.scanner.skip_spaces();
            if matches!(self.scanner.peek(), None | Some(')')) {
                return Ok(join(terms, Expr::And));
            }
            self.scanner.eat_keyword("AND");
        }
    }

    fn or(&mut self, subject: Option<&Subject>) -> Result<Expr, Fault> {
        let first = self.term(subject)?;
        if !self.scanner.eat_keyword("OR") {
            return Ok(first);
        }
        let mut terms = vec![first, self.term(subject)?];
        while self.scanner.eat_keyword("OR") {
            terms.push(self.term(subject)?);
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
                Some(subject) => subject.restrict(&self.argument()?, self.fields)?,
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
        Ok(self.scanner.eat("-"))
    }

    fn group(&mut self, subject: Option<&Subject>) -> Result<Expr, Fault> {
        let at = self.scanner.at;
        if self.nesting == MAX_NESTING {
            return Err(Fault::new(at, format!("parentheses nest at most {MAX_NESTING} deep")));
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
        let path_end = self.scanner.at;
        self.scanner.skip_spaces();
        let operator_at = self.scanner.at;
        let Some(operator) = self.operator()? else {
            self.scanner = start;
            return self.lone_value(&words, path_end);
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
        subject.restrict(&self.argument()?, self.fields)
    }

    fn operator(&mut self) -> Result<Option<Operator>, Fault> {
        let rest = self.scanner.rest();
        if let Some((found, ours)) = FOREIGN_COMPARATORS.iter().find(|it| rest.starts_with(it.0)) {
            return Err(Fault::new(self.scanner.at, format!("write {ours} in place of `{found}`")));
        }
        Ok(OPERATORS.iter().find(|(spelling, _)| self.scanner.eat(spelling)).map(|found| found.1))
    }

    /// A bool field, or else text to search for. `words` is what it reads as if it is a path.
    fn lone_value(&mut self, words: &[Word<'_>], path_end: usize) -> Result<Expr, Fault> {
        if self.scanner.peek().is_none_or(|next| next == ')') {
            return Err(self.scanner.unexpected("a term"));
        }
        let Argument { word, function } = self.argument()?;
        if function.is_some() {
            return Err(Fault::new(word.at, "a time or a duration needs a field to compare with"));
        }
        if self.scanner.at == path_end && !word.is_quoted {
            match Route::resolve(M::TABLE, words) {
                Ok(route) if matches!(route.leads_to, Type::Bool) => {
                    return self.bare_bool(route, word.at);
                }
                Ok(route) => self.refuse_sql_operator(&route)?,
                // Such a field exists, so it is INPUT_ONLY.
                Err(fault) if is_bool_field::<M>(&word.text) => return Err(fault),
                Err(_) => {}
            }
        }
        let paths = self.searched.get_or_insert_with(|| self.fields.searched_paths());
        if paths.is_empty() {
            let cause = format!("this method cannot search for {}; name a field", echo(&word.text));
            return Err(Fault::new(word.at, cause));
        }
        Ok(Expr::Search(Arc::clone(paths), word.text.to_ascii_lowercase()))
    }

    fn bare_bool(&self, route: Route, at: usize) -> Result<Expr, Fault> {
        self.fields.check_filtered(&route).map_err(|cause| Fault::new(at, cause))?;
        Ok(Expr::Restriction(
            Path::new(route),
            Test::Compare(Comparator::Equal, Literal::Bool(true)),
        ))
    }

    fn refuse_sql_operator(&self, route: &Route) -> Result<(), Fault> {
        let mut ahead = self.scanner;
        ahead.eat_keyword("NOT");
        ahead.skip_spaces();
        let at = ahead.at;
        match SQL_OPERATORS.iter().find(|(keyword, _)| ahead.eat_keyword(keyword)) {
            Some((keyword, ours)) => {
                let path = shorten(&route.text, 160);
                Err(Fault::new(at, format!("filters have no {keyword}; write `{path} {ours}`")))
            }
            None => Ok(()),
        }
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

fn is_bool_field<M: Message>(name: &str) -> bool {
    M::TABLE.named(name).is_some_and(|field| matches!(Type::of_field(field), Type::Bool))
}

fn join(terms: Vec<Expr>, connective: fn(Vec<Expr>) -> Expr) -> Expr {
    <[Expr; 1]>::try_from(terms).map_or_else(connective, |[only]| only)
}
