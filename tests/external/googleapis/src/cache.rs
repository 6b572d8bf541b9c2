//! Reuse of work whose inputs have the same contents as in an earlier run.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use crate::Result;

/// A digest of everything that a step reads.
#[derive(Clone, Copy, Hash)]
pub struct Key(u64);

impl Key {
    pub fn of(value: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        Self(hasher.finish())
    }

    /// Of the contents of files.
    pub fn of_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let keys = paths.into_iter().map(|path| {
            let path = path.as_ref();
            let contents =
                fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
            Ok(Self::of(contents))
        });
        Ok(Self::of(keys.collect::<Result<Vec<_>>>()?))
    }
}

pub struct Outcome {
    /// What the step returned.
    pub text: String,
    pub is_reused: bool,
}

/// Runs `step` in `folder`, emptied first, unless it has succeeded there with the same `key`.
pub fn step(folder: &Path, key: Key, step: impl FnOnce() -> Result<String>) -> Result<Outcome> {
    let record = folder.join(format!("{:016x}.done", key.0));
    if let Ok(text) = fs::read_to_string(&record) {
        return Ok(Outcome { text, is_reused: true });
    }
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(folder)?;
    let text = step()?;
    // Renamed into place, so that an interrupted run leaves no half of a record.
    let draft = record.with_extension("draft");
    fs::write(&draft, &text)?;
    fs::rename(draft, record)?;
    Ok(Outcome { text, is_reused: false })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_success_with_the_latest_key_is_reused() {
        let folder = std::env::temp_dir().join(format!("googleapis-cache-{}", std::process::id()));
        let run = |input: &str, result: &str| {
            step(&folder, Key::of(input), || Ok(result.to_owned())).unwrap().text
        };
        assert!(step(&folder, Key::of("a"), || Err("refused".into())).is_err());
        assert_eq!(run("a", "first"), "first");
        assert_eq!(run("a", "second"), "first");
        assert_eq!(run("b", "third"), "third");
        // The step for "b" has replaced the files that the one for "a" made.
        assert_eq!(run("a", "fourth"), "fourth");
        fs::remove_dir_all(&folder).unwrap();
    }
}
