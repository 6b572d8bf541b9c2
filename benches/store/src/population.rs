//! The orgs, projects and issues. Half the issues are one large tenant's, and half those of many small ones.

use prost_types::Timestamp;

use crate::api::{Issue, Org, Project};
use crate::users::{ANN, BOB};

#[derive(Clone, Copy)]
pub struct Population {
    pub small_orgs: usize,
    pub issues_per_project: usize,
}

/// The org with as many projects as all the others together.
pub const LARGE_ORG: usize = 0;

/// A small org's projects. Each run of this many has one of each kind below.
const RUN: usize = 20;
pub const DELETED: usize = 3;
pub const BOBS_OWN: usize = 9;
pub const ANNS_OWN: usize = 14;

/// In each run of ten issues, the ones that are confidential.
pub const BOBS_SECRET: usize = 7;
pub const ANNS_SECRET: usize = 2;

const START: i64 = 1_700_000_000;

impl Population {
    pub const MILLION: Self = Self { small_orgs: 125, issues_per_project: 200 };
    pub const SMALL: Self = Self { small_orgs: 2, issues_per_project: 120 };

    pub fn orgs(self) -> impl Iterator<Item = Org> {
        (0..=self.small_orgs).map(|org| Org { name: org_name(org) })
    }

    /// The large org's come first.
    pub fn project_count(self) -> usize {
        2 * self.small_orgs * RUN
    }

    pub fn project_name(self, project: usize) -> String {
        let org = (project / RUN + 1).saturating_sub(self.small_orgs);
        format!("{}/projects/project-{project:04}", org_name(org))
    }

    pub fn issue_name(self, project: usize, number: usize) -> String {
        format!("{}/issues/issue-{number:04}", self.project_name(project))
    }

    pub fn projects(self) -> impl Iterator<Item = Project> {
        (0..self.project_count()).map(move |project| Project {
            name: self.project_name(project),
            private: matches!(project % RUN, BOBS_OWN | ANNS_OWN),
            owner: if project % RUN == ANNS_OWN { ANN } else { BOB }.into(),
            delete_time: (project % RUN == DELETED)
                .then_some(Timestamp { seconds: START, nanos: 0 }),
        })
    }

    /// Oldest first. The projects take turns, so neighbours in a tenant's page have different parents, and two
    /// issues share each time.
    pub fn issues(self) -> impl Iterator<Item = Issue> {
        let projects = self.project_count();
        (0..projects * self.issues_per_project).map(move |row| {
            // The prime shuffles the projects.
            let (project, number) = (row * 7919 % projects, row / projects);
            let time = Timestamp { seconds: START + i64::try_from(row / 2).unwrap(), nanos: 0 };
            let kind = (project + number) % 10;
            Issue {
                name: self.issue_name(project, number),
                confidential: matches!(kind, BOBS_SECRET | ANNS_SECRET),
                reporter: if kind % 2 == 0 { ANN } else { BOB }.into(),
                create_time: Some(time),
                update_time: Some(time),
                etag: format!("{row:022}"),
                ..draft()
            }
        })
    }

    /// A live project that Ann sees. Successive calls are spread over all of them.
    pub fn open_project(self, call: usize) -> usize {
        let project = call * 2741 % self.project_count();
        project + usize::from(matches!(project % RUN, DELETED | BOBS_OWN))
    }

    /// An issue that Ann may change. Callers with different `lane`s, below 3, never get the same one.
    pub fn open_issue(self, call: usize, lane: usize) -> String {
        let project = self.open_project(call);
        let number = call % (self.issues_per_project / 3 - 1) * 3 + lane;
        let is_hidden = (project + number) % 10 == BOBS_SECRET;
        self.issue_name(project, if is_hidden { number + 3 } else { number })
    }
}

pub fn org_name(org: usize) -> String {
    format!("orgs/org-{org:03}")
}

/// What a client sends.
pub fn draft() -> Issue {
    Issue {
        title: "The export stops at the first empty row".into(),
        body: "Open a sheet with an empty row, and export it. The rows after that one are missing."
            .into(),
        priority: 2,
        tags: vec!["bug".into(), "export".into()],
        ..Issue::default()
    }
}
