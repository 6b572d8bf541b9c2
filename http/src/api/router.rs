//! Finds the binding of a request in a tree of path segments, whatever the number of bindings.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use http::Method;

use super::binding::Binding;
use super::template::{Segment, Template};
use crate::percent;

#[derive(Clone, Default)]
pub struct Router {
    root: Node,
    claims: HashMap<Claim, Arc<Binding>>,
}

/// The requests that only one binding may ask for: a method, a verb and segments.
type Claim = (Option<Method>, String, Vec<Segment>);

#[derive(Clone, Default)]
struct Node {
    literals: HashMap<String, Node>,
    one: Option<Box<Node>>,
    many: Option<Box<Node>>,
    /// The most segments that a template has after this node.
    height: usize,
    /// The bindings that end here, by verb.
    ends: HashMap<String, Vec<Arc<Binding>>>,
}

pub enum Route<'a> {
    /// With the path's raw segments, less the verb.
    Found(&'a Arc<Binding>, Vec<&'a str>),
    /// The methods that the path does have, if any.
    Missing(BTreeSet<&'a str>),
}

impl Router {
    /// Fails with the binding that has the same requests. A repeat of a binding changes nothing.
    pub fn add(&mut self, binding: Binding) -> Result<(), Arc<Binding>> {
        let binding = Arc::new(binding);
        let claims = shapes(&binding.template)
            .map(|shape| (binding.method.clone(), binding.template.verb.clone(), shape));
        if let Some(rival) = claims.iter().find_map(|claim| self.claims.get(claim)) {
            let is_repeat = rival.rpc == binding.rpc && rival.rule == binding.rule;
            return if is_repeat { Ok(()) } else { Err(Arc::clone(rival)) };
        }
        self.claims.extend(claims.map(|claim| (claim, Arc::clone(&binding))));

        let (mut node, segments) = (&mut self.root, &binding.template.segments);
        for (index, segment) in segments.iter().enumerate() {
            node.height = node.height.max(segments.len() - index);
            node = match segment {
                Segment::Literal(text) => node.literals.entry(text.clone()).or_default(),
                Segment::One => node.one.get_or_insert_default(),
                Segment::Many => node.many.get_or_insert_default(),
            };
        }
        node.ends.entry(binding.template.verb.clone()).or_default().push(binding);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.root.len()
    }

    /// What follows the last colon is a verb if the path has a binding with that verb, under any
    /// method. Otherwise it is part of an id.
    pub fn find<'a>(&'a self, method: &Method, path: &'a str) -> Route<'a> {
        if let Some((before, verb)) = path.rsplit_once(':')
            && !verb.is_empty()
            && !verb.contains('/')
            && let Some(verb) = percent::decode(verb)
        {
            match self.find_with_verb(method, before, &verb) {
                Route::Missing(allowed) if allowed.is_empty() => {}
                route => return route,
            }
        }
        self.find_with_verb(method, path, "")
    }

    fn find_with_verb<'a>(&'a self, method: &Method, path: &'a str, verb: &str) -> Route<'a> {
        let mut allowed = BTreeSet::new();
        let mut segments = Vec::with_capacity(8);
        match path.strip_prefix('/') {
            None => return Route::Missing(allowed),
            Some("") => {}
            Some(path) => segments.extend(path.split('/')),
        }
        if segments.contains(&"") {
            return Route::Missing(allowed);
        }
        let found = self.root.search(&segments, &mut |node| {
            let bindings = node.ends.get(verb)?;
            let bound_to = |method| bindings.iter().find(|it| it.method.as_ref() == method);
            let found = bound_to(Some(method))
                .or_else(|| bound_to(Some(&Method::GET)).filter(|_| method == Method::HEAD))
                .or_else(|| bound_to(None));
            if found.is_none() {
                allowed.extend(bindings.iter().filter_map(|it| Some(it.method.as_ref()?.as_str())));
            }
            found
        });
        if allowed.contains("GET") {
            allowed.insert("HEAD");
        }
        found.map_or(Route::Missing(allowed), |binding| Route::Found(binding, segments))
    }
}

impl Node {
    /// Offers `pick` each node that `path` leads to, the best first. From the left, a literal beats
    /// `*`, which beats `**`, which takes as few segments as it can.
    fn search<'a, T>(
        &'a self,
        path: &[&str],
        pick: &mut impl FnMut(&'a Self) -> Option<T>,
    ) -> Option<T> {
        let found = match path.split_first() {
            None => pick(self),
            Some((first, rest)) => self
                .literal(first)
                .and_then(|next| next.search(rest, pick))
                .or_else(|| self.one.as_ref()?.search(rest, pick)),
        };
        found.or_else(|| {
            let next = self.many.as_ref()?;
            let fewest = path.len().saturating_sub(next.height);
            (fewest..=path.len()).find_map(|taken| next.search(&path[taken..], pick))
        })
    }

    fn literal(&self, segment: &str) -> Option<&Self> {
        if self.literals.is_empty() { None } else { self.literals.get(&*percent::decode(segment)?) }
    }

    fn len(&self) -> usize {
        let below = self.literals.values().chain(self.one.as_deref()).chain(self.many.as_deref());
        self.ends.values().map(Vec::len).chain(below.map(Self::len)).sum()
    }
}

/// The segments that a template claims. No literal tells `**/*` from `**` or from `*/**`, so it
/// claims both.
fn shapes(template: &Template) -> [Vec<Segment>; 2] {
    let [mut without, mut moved] = [template.segments.clone(), template.segments.clone()];
    if let Some(many) = template.many() {
        let stars = moved[many + 1..].iter().take_while(|it| **it == Segment::One).count();
        without.drain(many + 1..many + 1 + stars);
        moved.swap(many, many + stars);
    }
    [without, moved]
}
