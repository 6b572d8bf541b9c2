//! A tree as a set of paths.

use std::fmt::Write;
use std::ptr;

use super::resolve::{struct_fields, struct_value};
use super::syntax::is_bare;
use super::tree::{Branch, Step, Tree};
use crate::message::Key;

impl<'t> Branch<'t> {
    /// Calls `visit` for each path from here, with `prefix` in front.
    fn each_path(self, prefix: &mut Vec<&'t Step<'t>>, visit: &mut impl FnMut(&[&'t Step<'t>])) {
        if self.is_whole() {
            visit(prefix);
        }
        for child in self.children() {
            prefix.push(child.step());
            child.each_path(prefix, visit);
            prefix.pop();
        }
    }

    /// Whether a path from here covers `path`. That path itself counts only if `itself` is set.
    fn covers(self, path: &[&Step<'_>], itself: bool) -> bool {
        let Some((step, rest)) = path.split_first() else { return self.is_whole() && itself };
        self.is_whole()
            || self.child(step).is_some_and(|child| child.covers(rest, itself))
            || (matches!(step, Step::Key(_))
                && self.child(&Step::Each).is_some_and(|each| each.covers(rest, true)))
    }

    fn copy_into(self, tree: &mut Tree<'static>, prefix: &mut Vec<&'t Step<'t>>) {
        self.each_path(prefix, &mut |path| {
            tree.insert(path.iter().map(|&step| step.clone().into_owned()));
        });
    }

    fn intersect_into(self, other: Self, tree: &mut Tree<'static>, prefix: &mut Vec<&'t Step<'t>>) {
        if self.is_whole() || other.is_whole() {
            return if self.is_whole() { other } else { self }.copy_into(tree, prefix);
        }
        let mut meet = |step, ours: Self, theirs| {
            prefix.push(step);
            ours.intersect_into(theirs, tree, prefix);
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
    /// Canonical: proto names, sorted, and none that another covers.
    pub(super) fn paths(&self) -> Vec<String> {
        let mut paths = Vec::new();
        self.root().each_path(&mut Vec::new(), &mut |path| {
            // Only a wildcard can cover a path that the tree still holds.
            if !path.iter().any(|step| matches!(step, Step::Key(_)))
                || !self.root().covers(path, false)
            {
                paths.push(spell(path));
            }
        });
        paths.sort_unstable();
        paths
    }

    pub(super) fn covers(&self, other: &Tree<'_>) -> bool {
        let mut all = true;
        other.root().each_path(&mut Vec::new(), &mut |path| all &= self.root().covers(path, true));
        all
    }

    pub(super) fn union(&self, other: &Tree<'_>) -> Tree<'static> {
        let mut tree = Tree::new();
        self.root().copy_into(&mut tree, &mut Vec::new());
        other.root().copy_into(&mut tree, &mut Vec::new());
        tree
    }

    pub(super) fn intersection(&self, other: &Tree<'_>) -> Tree<'static> {
        let mut tree = Tree::new();
        self.root().intersect_into(other.root(), &mut tree, &mut Vec::new());
        tree
    }
}

fn spell(path: &[&Step<'_>]) -> String {
    let mut text = String::new();
    for step in path {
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
    if text.pop().is_none() {
        text.push('*');
    }
    text
}
