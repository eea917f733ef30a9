//! Who may use each route. A route without a row is closed to all.

use r6dc_accounts::Right::{self, *};

use Access::{Global, Needs, Open, SignedIn};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Open,
    SignedIn,
    /// The handler keeps to the caller's organisations.
    Needs(Right),
    /// Only for callers of all organisations, because the route cannot be partitioned.
    Global(Right),
}

/// The method, and the pattern without `/api/v1`.
pub(crate) const TABLE: &[(&str, &str, Access)] = &[
    // Sessions and accounts
    ("POST", "/session", Open),
    ("GET", "/session", SignedIn),
    ("DELETE", "/session", SignedIn),
    ("PUT", "/session/password", SignedIn),
    ("GET", "/preferences", SignedIn),
    ("PUT", "/preferences", SignedIn),
    ("GET", "/users", Needs(ManageAccounts)),
    ("POST", "/users", Needs(ManageAccounts)),
    ("GET", "/users/{name}", Needs(ManageAccounts)),
    ("PATCH", "/users/{name}", Needs(ManageAccounts)),
    ("DELETE", "/users/{name}", Needs(ManageAccounts)),
    ("GET", "/tokens", Needs(ManageAccounts)),
    ("POST", "/tokens", Needs(ManageAccounts)),
    ("DELETE", "/tokens/{name}", Needs(ManageAccounts)),
    ("GET", "/audit", Needs(Audit)),
    ("GET", "/audit/verify", Global(Audit)),
    // State, events and history
    ("GET", "/state", Needs(View)),
    ("GET", "/events", Needs(View)),
    ("GET", "/alarms", Needs(View)),
    ("GET", "/media", Global(View)),
    // Positions
    ("GET", "/position", Needs(Listen)),
    ("GET", "/positions", Needs(View)),
    ("GET", "/intercoms", Needs(View)),
    ("POST", "/intercoms", Needs(Dispatch)),
    ("GET", "/intercoms/{id}", Needs(View)),
    ("DELETE", "/intercoms/{id}", Needs(Dispatch)),
    // Private calls
    ("GET", "/calls", Needs(View)),
    ("POST", "/calls", Needs(Dispatch)),
    ("GET", "/calls/{id}", Needs(View)),
    ("DELETE", "/calls/{id}", Needs(Dispatch)),
    ("POST", "/calls/{id}/answer", Needs(Dispatch)),
    ("POST", "/calls/{id}/transfer", Needs(Dispatch)),
    ("POST", "/calls/{id}/tone", Needs(Dispatch)),
    ("POST", "/calls/{id}/listen", Needs(AmbienceListening)),
    ("POST", "/intrusions", Needs(Intrusion)),
    ("POST", "/clearings", Needs(RemoteClearing)),
    ("GET", "/callbacks", Needs(View)),
    ("DELETE", "/callbacks/{id}", Needs(Dispatch)),
    ("POST", "/callbacks/{id}/call", Needs(Dispatch)),
    // Channels
    ("GET", "/channels", Needs(View)),
    ("GET", "/channels/{id}", Needs(View)),
    ("DELETE", "/channels/{id}", Needs(Dispatch)),
    ("PUT", "/channels/{id}/manual-key", Needs(ManageNetwork)),
    ("POST", "/open-channels", Needs(Dispatch)),
    ("POST", "/merges", Needs(Dispatch)),
    ("POST", "/emergency-channels", Needs(Dispatch)),
    ("POST", "/scans", Needs(Dispatch)),
    ("PUT", "/scans/{id}", Needs(Dispatch)),
    ("POST", "/scans/{id}/resume", Needs(Dispatch)),
    ("GET", "/patches", Needs(View)),
    ("POST", "/patches", Needs(Dispatch)),
    ("GET", "/patches/{id}", Needs(View)),
    ("PUT", "/patches/{id}", Needs(Dispatch)),
    ("DELETE", "/patches/{id}", Needs(Dispatch)),
    ("GET", "/forwards", Needs(View)),
    ("POST", "/forwards", Needs(Export)),
    ("GET", "/forwards/{id}", Needs(View)),
    ("DELETE", "/forwards/{id}", Needs(Export)),
    ("GET", "/forwards/{id}/sdp", Needs(View)),
    // Emergencies and messages
    ("GET", "/emergencies", Needs(View)),
    ("GET", "/emergencies/{id}", Needs(View)),
    ("POST", "/emergencies/{id}/accept", Needs(Dispatch)),
    ("POST", "/emergencies/{id}/refuse", Needs(Dispatch)),
    ("POST", "/emergencies/{id}/acknowledge", Needs(Dispatch)),
    ("POST", "/emergencies/{id}/clear", Needs(Dispatch)),
    ("GET", "/messages", Needs(View)),
    ("POST", "/messages", Needs(Dispatch)),
    ("GET", "/messages/{id}", Needs(View)),
    // Recordings
    ("GET", "/recordings", Needs(Replay)),
    ("GET", "/recordings/export", Needs(Export)),
    ("GET", "/recordings/{id}", Needs(Replay)),
    ("GET", "/recordings/{id}/audio", Needs(Replay)),
    ("GET", "/channels/{id}/replay", Needs(Replay)),
    // Networks
    ("GET", "/networks", Needs(View)),
    ("GET", "/networks/{network}", Needs(View)),
    ("PATCH", "/networks/{network}/gates/{gate}", Needs(ManageNetwork)),
    ("POST", "/networks/{network}/gates/{gate}/reset", Needs(ManageNetwork)),
    ("PATCH", "/networks/{network}/trunks/{trunk}", Needs(ManageNetwork)),
    ("GET", "/trace", Global(ManageSystem)),
    ("GET", "/networks/{network}/trace", Global(ManageSystem)),
    ("PUT", "/networks/{network}/trace", Global(ManageSystem)),
    // Fleet
    ("GET", "/directory", Needs(View)),
    // Operation
];

pub(crate) fn of(method: &str, pattern: &str) -> Option<Access> {
    let method = if method == "HEAD" { "GET" } else { method };
    let pattern = pattern.strip_prefix("/api/v1").unwrap_or(pattern);
    TABLE.iter().find(|row| (row.0, row.1) == (method, pattern)).map(|row| row.2)
}
