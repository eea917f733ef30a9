//! Roles, rights and organisations.

use std::{collections::BTreeSet, fmt, str::FromStr};

use r6dc_tetrapol::{OrganisationId, Scope};
use serde::{Deserialize, Serialize};
use utoipa::{
    PartialSchema,
    openapi::{ObjectBuilder, OneOfBuilder, RefOr, Schema, Type},
};

macro_rules! named {
    ($(#[$doc:meta])* $name:ident, $what:literal { $($(#[$about:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, utoipa::ToSchema)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* $variant,)*
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $text,)* })
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                match text.to_lowercase().replace('-', "_").as_str() {
                    $($text => Ok(Self::$variant),)*
                    _ => Err(format!("{text:?} is not {}: choose from {}", $what, [$($text),*].join(", "))),
                }
            }
        }
    };
}

named!(
    /// Each role has the rights of those before it.
    Role, "a role" {
        Observer = "observer",
        Dispatcher = "dispatcher",
        Supervisor = "supervisor",
        Administrator = "administrator",
    }
);

named!(
    /// Something that a caller may do.
    Right, "a right" {
        /// Read the state, the events, the history and the directory.
        View = "view",
        /// Open a position, and hear channels.
        Listen = "listen",
        /// Press to talk.
        Talk = "talk",
        /// Calls, messages, emergencies, requests to talk, channels, patches and intercoms.
        Dispatch = "dispatch",
        /// List and play recordings.
        Replay = "replay",
        /// Take the floor from another position.
        Override = "override",
        /// Take recordings, history or live speech out of the centre.
        Export = "export",
        /// Change the directory and the status tables.
        ManageFleet = "manage_fleet",
        /// Set up gates, trunks and keys.
        ManageNetwork = "manage_network",
        /// Read and verify the audit log.
        Audit = "audit",
        /// Users and tokens.
        ManageAccounts = "manage_accounts",
        /// Webhooks and the trace.
        ManageSystem = "manage_system",
        AmbienceListening = "ambience_listening",
        Intrusion = "intrusion",
        RemoteClearing = "remote_clearing",
    }
);

impl Right {
    /// The first role that has it. The intrusive rights come with none, and are given by name.
    pub fn least_role(self) -> Option<Role> {
        match self {
            Self::View | Self::Listen => Some(Role::Observer),
            Self::Talk | Self::Dispatch | Self::Replay => Some(Role::Dispatcher),
            Self::Override | Self::Export | Self::ManageFleet | Self::ManageNetwork | Self::Audit => {
                Some(Role::Supervisor)
            }
            Self::ManageAccounts | Self::ManageSystem => Some(Role::Administrator),
            Self::AmbienceListening | Self::Intrusion | Self::RemoteClearing => None,
        }
    }
}

impl Role {
    pub fn rights(self) -> impl Iterator<Item = Right> {
        Right::ALL.iter().copied().filter(move |right| right.least_role().is_some_and(|least| least <= self))
    }
}

/// Whose traffic a caller sees. In JSON, `"all"` or a list of organisations.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    rename_all = "snake_case",
    expecting = "organisations are \"all\", or a list of numbers from 0 to 250"
)]
pub enum Reach {
    All,
    #[serde(untagged)]
    Only(Scope),
}

impl utoipa::ToSchema for Reach {}

impl PartialSchema for Reach {
    fn schema() -> RefOr<Schema> {
        let all = ObjectBuilder::new().schema_type(Type::String).enum_values(Some(["all"]));
        OneOfBuilder::new()
            .item(all)
            .item(Scope::schema())
            .description(Some("Whose traffic a caller sees."))
            .into()
    }
}

impl fmt::Display for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => f.pad("all"),
            Self::Only(own) => f.pad(own.to_column().trim_matches(',')),
        }
    }
}

impl FromStr for Reach {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("all") {
            return Ok(Self::All);
        }
        let numbers: Option<Scope> =
            text.split(',').map(|it| OrganisationId::new(it.trim().parse().ok()?)).collect();
        numbers.map(Self::Only).ok_or_else(|| "give all, or numbers from 0 to 250 such as 1,3".to_owned())
    }
}

impl Reach {
    pub fn sees(&self, scope: &Scope) -> bool {
        self.only().is_none_or(|own| own.overlaps(scope))
    }

    /// `None` for all organisations.
    pub fn only(&self) -> Option<&Scope> {
        match self {
            Self::All => None,
            Self::Only(own) => Some(own),
        }
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.only().is_none_or(|own| other.only().is_some_and(|theirs| theirs.is_within(own)))
    }
}

/// What a user or a token may do, and to whose traffic.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct Grant {
    pub role: Role,
    pub rights: BTreeSet<Right>,
    pub organisations: Reach,
}

impl Grant {
    /// The rights of the role, and no others.
    pub fn of(role: Role, organisations: Reach) -> Self {
        Self { role, rights: role.rights().collect(), organisations }
    }

    pub fn everything() -> Self {
        Self {
            role: Role::Administrator,
            rights: Right::ALL.iter().copied().collect(),
            organisations: Reach::All,
        }
    }
}
