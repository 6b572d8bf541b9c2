//! A tree as a set of paths.

use std::fmt::Write;
use std::ptr;

use super::origin::Origin;
use super::resolve::{struct_fields, struct_value};
use super::syntax::is_bare;
use super::tree::{Branch, ROOT, Step, Tree};
use crate::message::{Key, flag};

/// One step of a path.
#[derive(Clone, Copy)]
struct Link<'t> {
    step: &'t Step<'t>,
    is_only_reached: bool,
}

impl Link<'_> {
    fn is_sticky(self) -> bool {
        matches!(self.step, Step::Field(field) if field.is(flag::STICKY))
    }
}

type Path<'t> = Vec<Link<'t>>;

impl<'t> Branch<'t> {
    /// Calls `visit` for each path from here, with `prefix` in front.
    fn each_path(self, prefix: &mut Path<'t>, visit: &mut impl FnMut(&[Link<'t>])) {
        if self.is_whole() {
            visit(prefix);
        }
        for child in self.children() {
            prefix.push(Link { step: child.step(), is_only_reached: child.is_only_reached() });
            child.each_path(prefix, visit);
            prefix.pop();
        }
    }

    /// Like [`Branch::each_path`], for a client that named no more than `prefix`.
    fn each_reached_path(self, prefix: &mut Path<'t>, visit: &mut impl FnMut(&[Link<'t>])) {
        if self.is_whole() {
            return visit(prefix);
        }
        for child in self.children() {
            prefix.push(Link { step: child.step(), is_only_reached: true });
            child.each_reached_path(prefix, visit);
            prefix.pop();
        }
    }

    /// Whether a path from here covers `path` and passes `counts`, which is given the rest of `path`
    /// and whether a `*` stood for one of its keys.
    fn covers(
        self,
        path: &[Link<'_>],
        by_wildcard: bool,
        counts: fn(&[Link<'_>], bool) -> bool,
    ) -> bool {
        let leads_on = |(link, rest): (&Link<'_>, _)| {
            self.child(link.step).is_some_and(|child| child.covers(rest, by_wildcard, counts))
                || (matches!(link.step, Step::Key(_))
                    && self.child(&Step::Each).is_some_and(|each| each.covers(rest, true, counts)))
        };
        (self.is_whole() && counts(path, by_wildcard)) || path.split_first().is_some_and(leads_on)
    }

    /// Visits what both cover. `self` is the client's and, if `both_name`, so is `other`.
    fn intersect(
        self,
        other: Self,
        both_name: bool,
        prefix: &mut Path<'t>,
        visit: &mut impl FnMut(&[Link<'t>]),
    ) {
        match (self.is_whole(), other.is_whole()) {
            (_, true) if !both_name => return self.each_path(prefix, visit),
            (_, true) => self.each_reached_path(prefix, visit),
            (true, false) => other.each_reached_path(prefix, visit),
            (false, false) => {}
        }
        let mut meet = |step, ours: Self, theirs: Self| {
            let is_only_reached = ours.is_only_reached() || (both_name && theirs.is_only_reached());
            prefix.push(Link { step, is_only_reached });
            ours.intersect(theirs, both_name, prefix, visit);
            prefix.pop();
        };
        for ours in self.children() {
            if *ours.step() == Step::Each {
                other.children().for_each(|theirs| meet(theirs.step(), ours, theirs));
            } else {
                for theirs in
                    [other.child(ours.step()), other.child(&Step::Each)].into_iter().flatten()
                {
                    meet(ours.step(), ours, theirs);
                }
            }
        }
    }
}

impl Tree<'_> {
    /// Canonical: proto names, sorted, and none that another makes needless.
    pub(super) fn paths(&self) -> Vec<String> {
        let is_needless = |rest: &[Link<'_>], by_wildcard: bool| {
            let names_more = rest.iter().any(|link| link.is_sticky() && !link.is_only_reached);
            (by_wildcard || !rest.is_empty()) && !names_more
        };
        let mut paths = Vec::new();
        self.root().each_path(&mut Vec::new(), &mut |path| {
            if !self.root().covers(path, false, is_needless) {
                paths.push(spell(path));
            }
        });
        paths.sort_unstable();
        paths
    }

    pub(super) fn covers(&self, other: &Tree<'_>) -> bool {
        let mut all = true;
        other.root().each_path(&mut Vec::new(), &mut |path| {
            all &= self.root().covers(path, false, |_, _| true);
        });
        all
    }

    pub(super) fn union(&self, other: &Tree<'_>) -> Tree<'static> {
        // `*` cannot stand beside other paths.
        if self.root().is_whole() || other.root().is_whole() {
            return Tree::everything();
        }
        let mut paths = Vec::new();
        for root in [self.root(), other.root()] {
            root.each_path(&mut Vec::new(), &mut |path| paths.push(path.to_vec()));
        }
        from_paths(paths)
    }

    /// `self` is the client's, from `origin`. If `both_name`, either may be.
    pub(super) fn intersection(
        &self,
        other: &Tree<'_>,
        origin: &Origin,
        both_name: bool,
    ) -> Tree<'static> {
        let mut paths = Vec::new();
        self.root().intersect(other.root(), both_name, &mut Vec::new(), &mut |path| {
            let stays_as_stored = |(index, link): (usize, &Link<'_>)| {
                link.is_sticky()
                    && link.is_only_reached
                    && origin.leaves_out(path[..=index].iter().map(|link| link.step))
            };
            if !path.iter().enumerate().any(stays_as_stored) {
                paths.push(path.to_vec());
            }
        });
        from_paths(paths)
    }
}

fn from_paths(mut paths: Vec<Path<'_>>) -> Tree<'static> {
    // A path that comes both as named and as only reached is named.
    paths.sort_by_key(|path| path.iter().any(|link| link.is_only_reached));
    let mut tree = Tree::new();
    for path in paths {
        let end = path.iter().try_fold(tree.root(), |branch, link| branch.child(link.step));
        if end.is_some_and(Branch::is_whole) {
            continue;
        }
        let mut node = ROOT;
        for link in path {
            node = tree.descend(node, link.step.clone().into_owned());
            if link.is_only_reached {
                tree.mark_as_only_reached(node);
            }
        }
        tree.finish(node);
    }
    tree
}

fn spell(path: &[Link<'_>]) -> String {
    let mut text = String::new();
    for Link { step, .. } in path {
        // Writing to a string cannot fail.
        let _ = match step {
            Step::Field(field)
                if ptr::eq(*field, struct_fields()) || ptr::eq(*field, struct_value()) =>
            {
                Ok(())
            }
            Step::Field(field) => write!(text, "{}.", field.name),
            Step::Key(Key::Str(key)) if !key.is_empty() && key.bytes().all(is_bare) => {
                write!(text, "{key}.")
            }
            Step::Key(Key::Str(key)) => write!(text, "`{}`.", key.replace('`', "``")),
            Step::Key(Key::Int(key)) => write!(text, "{key}."),
            Step::Key(Key::Uint(key)) => write!(text, "{key}."),
            Step::Key(Key::Bool(key)) => write!(text, "{key}."),
            Step::Each => write!(text, "*."),
        };
    }
    // The last `*` of a path adds nothing, so one that ends at each element needs two.
    if path.last().is_none_or(|link| *link.step == Step::Each) {
        text.push('*');
    } else {
        text.pop();
    }
    text
}
