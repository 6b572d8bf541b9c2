//! What a list of paths says of one place, for the model and the laws.

#[derive(Clone)]
pub struct Reach<'p> {
    /// What is left of each path that leads here.
    rests: Vec<Vec<&'p str>>,
    /// Whether a path ends here or above.
    pub is_whole: bool,
}

impl<'p> Reach<'p> {
    pub fn of(paths: &'p [String]) -> Self {
        let segments =
            |path: &'p String| path.strip_suffix(".*").unwrap_or(path).split('.').collect();
        Self::new(paths.iter().map(segments).collect(), false)
    }

    fn new(rests: Vec<Vec<&'p str>>, is_covered: bool) -> Self {
        Self { is_whole: is_covered || rests.iter().any(Vec::is_empty), rests }
    }

    /// A field, a key, or `*` for an element.
    pub fn step(&self, name: &str) -> Self {
        let follow = |rest: &Vec<&'p str>| {
            let (first, rest) = rest.split_first()?;
            (*first == name || *first == "*").then(|| rest.to_vec())
        };
        Self::new(self.rests.iter().filter_map(follow).collect(), self.is_whole)
    }

    /// Without the paths that end above.
    pub fn named(&self) -> Self {
        Self::new(self.rests.clone(), false)
    }

    pub fn is_empty(&self) -> bool {
        !self.is_whole && self.rests.is_empty()
    }

    /// The name of a field of the grid has its behaviors in it.
    pub fn leads_to_writable(&self) -> bool {
        self.is_whole
            || self.rests.iter().any(|rest| !rest.iter().any(|it| it.contains("outputonly")))
    }

    pub fn has_wildcard(&self) -> bool {
        self.rests.iter().any(|rest| rest.first() == Some(&"*"))
    }
}
