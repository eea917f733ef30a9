//! Who may use each route. A route without a row is closed to all.

use axum::{
    http::{Method, StatusCode, header},
    response::{IntoResponse, Response},
};
use r6dc_accounts::Right::{self, *};
use r6dc_service::http::Problem;

use super::{Caller, forbidden};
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
    ("PUT", "/password", SignedIn),
    ("GET", "/preferences", SignedIn),
    ("PUT", "/preferences", SignedIn),
    ("GET", "/users", Needs(ManageAccounts)),
    ("POST", "/users", Needs(ManageAccounts)),
    ("GET", "/users/{name}", Needs(ManageAccounts)),
    ("PATCH", "/users/{name}", Needs(ManageAccounts)),
    ("DELETE", "/users/{name}", Needs(ManageAccounts)),
    ("GET", "/tokens", Needs(ManageAccounts)),
    ("POST", "/tokens", Needs(ManageAccounts)),
    ("GET", "/tokens/{name}", Needs(ManageAccounts)),
    ("DELETE", "/tokens/{name}", Needs(ManageAccounts)),
    ("GET", "/audit", Needs(Audit)),
    ("GET", "/audit/verify", Global(Audit)),
    // State, events and history
    ("GET", "/state", Needs(View)),
    ("GET", "/events", Needs(View)),
    ("GET", "/history", Needs(View)),
    ("GET", "/history/export", Needs(Export)),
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
    ("PATCH", "/networks/{network}/gates/{gate}", Global(ManageNetwork)),
    ("POST", "/networks/{network}/gates/{gate}/reset", Global(ManageNetwork)),
    ("PATCH", "/networks/{network}/trunks/{trunk}", Global(ManageNetwork)),
    ("GET", "/trace", Global(ManageSystem)),
    ("GET", "/networks/{network}/trace", Global(ManageSystem)),
    ("PUT", "/networks/{network}/trace", Global(ManageSystem)),
    // Simulator
    ("GET", "/simulator", Global(ManageSystem)),
    ("POST", "/simulator/radios/{address}/{button}", Global(ManageSystem)),
    ("GET", "/simulator/radios/{address}/heard", Global(ManageSystem)),
    ("GET", "/simulator/radios/{address}/messages", Global(ManageSystem)),
    ("POST", "/simulator/faults", Global(ManageSystem)),
    ("DELETE", "/simulator/faults", Global(ManageSystem)),
    // Fleet
    ("GET", "/directory", Needs(View)),
    ("POST", "/directory/import", Needs(ManageFleet)),
    ("GET", "/directory/export", Needs(Export)),
    ("GET", "/directory/{address}", Needs(View)),
    ("PUT", "/directory/{address}", Needs(ManageFleet)),
    ("DELETE", "/directory/{address}", Needs(ManageFleet)),
    ("GET", "/directory/channels", Needs(View)),
    ("GET", "/directory/channels/{id}", Needs(View)),
    ("PUT", "/directory/channels/{id}", Needs(ManageFleet)),
    ("DELETE", "/directory/channels/{id}", Needs(ManageFleet)),
    ("GET", "/status-tables", Needs(View)),
    ("GET", "/status-tables/{organisation}", Needs(View)),
    ("PUT", "/status-tables/{organisation}", Needs(ManageFleet)),
    ("DELETE", "/status-tables/{organisation}", Needs(ManageFleet)),
    ("GET", "/units", Needs(View)),
    ("GET", "/units/{address}", Needs(View)),
    ("POST", "/callbacks/{id}/claim", Needs(Dispatch)),
    ("DELETE", "/callbacks/{id}/claim", Needs(Dispatch)),
    // Operation
    ("GET", "/webhooks", Global(ManageSystem)),
    ("POST", "/webhooks", Global(ManageSystem)),
    ("GET", "/webhooks/{id}", Global(ManageSystem)),
    ("PUT", "/webhooks/{id}", Global(ManageSystem)),
    ("DELETE", "/webhooks/{id}", Global(ManageSystem)),
    ("GET", "/metrics", Global(View)),
];

impl Access {
    pub fn check(self, caller: &Caller) -> Result<(), Problem> {
        match self {
            Open | SignedIn => Ok(()),
            Global(_) if caller.organisations().is_some() => {
                Err(forbidden("this concerns all organisations, so it needs a caller who has them all"))
            }
            Needs(right) | Global(right) => caller.require(right),
        }
    }
}

pub(crate) fn unversioned(pattern: &str) -> &str {
    pattern.strip_prefix("/api/v1").unwrap_or(pattern)
}

pub(crate) fn of(method: &str, pattern: &str) -> Option<Access> {
    let wanted = (if method == "HEAD" { "GET" } else { method }, unversioned(pattern));
    TABLE.iter().find(|row| (row.0, row.1) == wanted).map(|row| row.2)
}

/// Every command, replay and export.
pub(super) fn is_audited(method: &Method, pattern: &str, access: Access) -> bool {
    if method.is_safe() {
        access == Needs(Export)
            || ["/audio", "/replay", "/export", "/trace", "/position"]
                .iter()
                .any(|end| pattern.ends_with(end))
    } else {
        pattern != "/preferences"
    }
}

pub(super) fn no_such_method(method: &str, pattern: &str) -> Response {
    let methods: Vec<_> = TABLE.iter().filter(|row| row.1 == pattern).map(|row| row.0).collect();
    let methods = methods.join(", ");
    let problem =
        Problem::new(StatusCode::METHOD_NOT_ALLOWED, format!("{pattern} takes {methods}, not {method}"));
    ([(header::ALLOW, methods)], problem).into_response()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_route_has_one_row_and_each_row_a_route() {
        let mut documented = BTreeSet::new();
        for (path, item) in crate::openapi_document()["paths"].as_object().unwrap() {
            let methods = item.as_object().unwrap().keys().filter(|_| path.starts_with("/api/v1/"));
            documented
                .extend(methods.map(|method| format!("{} {}", method.to_uppercase(), unversioned(path))));
        }
        documented.insert("GET /metrics".to_owned());
        let rows: BTreeSet<_> =
            TABLE.iter().map(|(method, pattern, _)| format!("{method} {pattern}")).collect();
        assert_eq!(rows.len(), TABLE.len());
        assert_eq!(rows.symmetric_difference(&documented).collect::<Vec<_>>(), Vec::<&String>::new());
    }
}
