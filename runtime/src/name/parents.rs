//! The parents of names whose type is known only by its patterns.

use super::explain::REASON;
use super::scan::Offsets;
use super::spec::NameSpec;
use crate::error::Error;
use crate::error::text::echo;

impl NameSpec {
    /// Empty for a top-level name, and for text that is no name.
    pub(crate) fn parent_of<'a>(&self, name: &'a str) -> &'a str {
        Offsets::<0>::scan(self, name).map_or("", |offsets| offsets.parent(self, name))
    }

    /// Checks that names can lie right under `parent`, in which only whole segments may be `-`.
    pub(crate) fn check_parent(&self, parent: &str) -> Result<(), Error> {
        if parent.is_empty() && self.patterns.iter().any(|pattern| pattern.parent_segments == 0) {
            return Ok(());
        }
        let ids = self.patterns.iter().find_map(|pattern| pattern.parent_ids(parent));
        let ids = ids.filter(|_| parent.len() <= super::spec::MAX_NAME_LENGTH);
        let wildcards = ids.ok_or_else(|| self.bad_parent(parent))?.into_iter();
        if wildcards.filter(|id| *id == "-").count()
            > parent.split('/').filter(|it| *it == "-").count()
        {
            let message =
                format!("in {}, the wildcard \"-\" must be a whole segment", echo(parent));
            return Err(Error::invalid(REASON, message).in_domain(self.service));
        }
        Ok(())
    }

    /// Whether `name` lies right under `parent`, in which `-` is any segment.
    pub(crate) fn is_under(&self, name: &str, parent: &str) -> bool {
        let mut segments = self.parent_of(name).split('/');
        let mut has = |wanted| segments.next().is_some_and(|it| wanted == it || wanted == "-");
        parent.split('/').all(&mut has) && segments.next().is_none()
    }
}
