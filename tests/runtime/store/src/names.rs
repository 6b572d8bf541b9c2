//! Random names from so few ids that calls meet each other.

use fastrand::Rng;

pub struct Names {
    pub rng: Rng,
    pub ids: &'static [&'static str],
}

impl Names {
    pub fn id(&mut self) -> &'static str {
        self.rng.choice(self.ids).unwrap()
    }

    pub fn org(&mut self) -> String {
        format!("orgs/{}", self.id())
    }

    pub fn project(&mut self) -> String {
        format!("{}/projects/{}", self.org(), self.id())
    }

    pub fn label(&mut self) -> String {
        format!("{}/labels/{}", self.project(), self.id())
    }

    pub fn issue(&mut self) -> String {
        format!("{}/issues/{}", self.project(), self.id())
    }

    pub fn comment(&mut self) -> String {
        format!("{}/comments/{}", self.issue(), self.id())
    }

    pub fn note(&mut self) -> String {
        let parent = if self.rng.bool() { self.org() } else { self.project() };
        format!("{parent}/notes/{}", self.id())
    }

    /// `name` with `-` for some of its ids.
    pub fn widened(&mut self, name: &str) -> String {
        let widen =
            |(index, segment)| if index % 2 == 1 && self.rng.bool() { "-" } else { segment };
        name.split('/').enumerate().map(widen).collect::<Vec<_>>().join("/")
    }
}
