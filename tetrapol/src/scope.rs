//! Sets of organisations.

use serde::{Deserialize, Serialize};

use crate::OrganisationId;

/// The organisations that something belongs to. Each of them may see it. In JSON, a list of numbers.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<OrganisationId>")]
pub struct Scope(Vec<OrganisationId>);

impl Scope {
    /// Belongs to no organisation, and so is seen only by those who see them all.
    pub const NONE: Self = Self(Vec::new());

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, organisation: OrganisationId) -> bool {
        self.0.contains(&organisation)
    }

    /// The organisation, if there is exactly one.
    pub fn only(&self) -> Option<OrganisationId> {
        self.0.first().copied().filter(|_| self.0.len() == 1)
    }

    /// In rising order.
    pub fn iter(&self) -> impl Iterator<Item = OrganisationId> + '_ {
        self.0.iter().copied()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.iter().any(|organisation| other.contains(organisation))
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.iter().all(|organisation| other.contains(organisation))
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.iter().filter(|&organisation| other.contains(organisation)).collect()
    }

    /// For a database column: `,1,3,`, so that `LIKE '%,3,%'` finds a member.
    pub fn to_column(&self) -> String {
        self.iter().fold(",".to_owned(), |text, organisation| format!("{text}{organisation},"))
    }

    /// Skips what is not an organisation, which can only narrow who sees the row.
    pub fn from_column(text: &str) -> Self {
        text.split(',').filter_map(|number| OrganisationId::new(number.parse().ok()?)).collect()
    }
}

impl From<Vec<OrganisationId>> for Scope {
    fn from(mut organisations: Vec<OrganisationId>) -> Self {
        organisations.sort_unstable();
        organisations.dedup();
        Self(organisations)
    }
}

impl From<OrganisationId> for Scope {
    fn from(organisation: OrganisationId) -> Self {
        Self(vec![organisation])
    }
}

impl FromIterator<OrganisationId> for Scope {
    fn from_iter<I: IntoIterator<Item = OrganisationId>>(organisations: I) -> Self {
        Vec::from_iter(organisations).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scope_is_a_set_in_json_and_in_a_column() {
        let scope: Scope = serde_json::from_str("[13,1,13]").unwrap();
        assert_eq!(serde_json::to_string(&scope).unwrap(), "[1,13]");
        assert_eq!(scope.to_column(), ",1,13,");
        assert_eq!(Scope::from_column(",1,13,"), scope);
        assert!(scope.overlaps(&Scope::from_column("13")) && !scope.overlaps(&Scope::from_column("3")));
        assert!(!scope.overlaps(&Scope::NONE));
    }
}
