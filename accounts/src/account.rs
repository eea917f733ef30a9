//! Users and tokens, and the requests that make and change them.

use std::{collections::BTreeSet, fmt};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Error, Grant, Password, Reach, Result, Right, Role};

/// The holder of the token in the configuration.
pub(crate) const BUILT_IN: &str = "centre";
const LONGEST_NAME: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum AccountKind {
    User,
    Token,
}

impl fmt::Display for AccountKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::User { "user" } else { "token" })
    }
}

/// A role, with exceptions.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Terms {
    pub role: Role,
    /// Rights beyond those of the role.
    pub allow: BTreeSet<Right>,
    /// Rights that are withheld, whatever gives them.
    pub deny: BTreeSet<Right>,
    pub organisations: Reach,
}

impl Terms {
    pub fn grant(&self) -> Grant {
        let rights = self.role.rights().chain(self.allow.iter().copied());
        let rights = rights.filter(|right| !self.deny.contains(right)).collect();
        Grant { role: self.role, rights, organisations: self.organisations.clone() }
    }

    /// Nobody may give more than they have, or take over an account that has more.
    pub(crate) fn check_within(&self, manager: &Grant) -> Result<()> {
        if self.organisations.only().is_some_and(|own| own.is_empty()) {
            return Err(Error::Invalid("name at least one organisation, or all".into()));
        }
        if !manager.organisations.includes(&self.organisations) {
            return Err(Error::OrganisationsBeyond);
        }
        self.grant()
            .rights
            .difference(&manager.rights)
            .next()
            .map_or(Ok(()), |&it| Err(Error::RightBeyond(it)))
    }
}

/// A user or a token.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Account {
    pub name: String,
    pub kind: AccountKind,
    #[serde(flatten)]
    pub terms: Terms,
    pub created: Timestamp,
    /// Only a token expires.
    pub expires: Option<Timestamp>,
}

impl Account {
    pub(crate) fn new(
        name: &str,
        kind: AccountKind,
        terms: Terms,
        expires: Option<Timestamp>,
    ) -> Result<Self> {
        // ASCII only, so that no two names look alike in the audit log.
        let name = normal(name);
        let plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_@".contains(&byte));
        if !plain
            || name.len() > LONGEST_NAME
            || !name.starts_with(|first: char| first.is_ascii_alphanumeric())
        {
            return Err(Error::Invalid(format!(
                "a name is 1 to {LONGEST_NAME} of a-z, 0-9, dot, dash, underscore and @, and starts with a letter or a digit"
            )));
        }
        if name == BUILT_IN {
            return Err(Error::Taken(name));
        }
        let account = Self { name, kind, terms, created: Timestamp::now(), expires };
        if account.has_expired(account.created) {
            return Err(Error::Invalid("the token would have expired already".into()));
        }
        Ok(account)
    }

    pub(crate) fn almighty(name: &str) -> Self {
        let Grant { role, rights: allow, organisations } = Grant::everything();
        let terms = Terms { role, allow, deny: BTreeSet::new(), organisations };
        Self {
            name: name.to_owned(),
            kind: AccountKind::Token,
            terms,
            created: Timestamp::now(),
            expires: None,
        }
    }

    pub(crate) fn has_expired(&self, now: Timestamp) -> bool {
        self.expires.is_some_and(|expires| expires <= now)
    }
}

/// Neither letter case nor surrounding spaces matter in a name.
pub(crate) fn normal(name: &str) -> String {
    name.trim().to_ascii_lowercase()
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"name": "desk1", "password": "a long phrase of your own", "role": "dispatcher", "organisations": [1]})))]
pub struct NewUser {
    #[schema(pattern = "^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$")]
    pub name: String,
    pub password: Password,
    pub role: Role,
    #[serde(default)]
    pub allow: BTreeSet<Right>,
    #[serde(default)]
    pub deny: BTreeSet<Right>,
    pub organisations: Reach,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"name": "wallboard", "role": "observer", "deny": ["listen"], "organisations": [1]})))]
pub struct NewToken {
    #[schema(pattern = "^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$")]
    pub name: String,
    pub role: Role,
    #[serde(default)]
    pub allow: BTreeSet<Right>,
    #[serde(default)]
    pub deny: BTreeSet<Right>,
    pub organisations: Reach,
    pub expires: Option<Timestamp>,
}

/// What is absent stays as it is.
#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"role": "supervisor", "allow": ["intrusion"]})))]
pub struct UserChange {
    /// A new password ends all the user's sessions.
    pub password: Option<Password>,
    pub role: Option<Role>,
    pub allow: Option<BTreeSet<Right>>,
    pub deny: Option<BTreeSet<Right>>,
    pub organisations: Option<Reach>,
}
