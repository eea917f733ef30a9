//! Signing in and out, and what belongs to the caller alone.

use axum::{
    Json,
    extract::State,
    http::{Extensions, HeaderMap, StatusCode},
    response::{IntoResponse, Response},
};
use r6dc_accounts::{AccountKind, Action, Error, Grant, Identity, Password};
use r6dc_service::http::JsonBody;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Centre, accounts::Refused};
use crate::Peer;
use crate::auth::{
    Caller,
    credentials::{check_origin, client, session_of, session_token, set_cookie},
    forbidden,
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(sign_in, show, sign_out))
        .routes(routes!(change_password))
        .routes(routes!(preferences, set_preferences))
}

#[derive(Deserialize, ToSchema)]
#[serde(untagged, deny_unknown_fields, expecting = "expected \"name\" and \"password\", or \"token\"")]
#[schema(examples(json!({"name": "desk1", "password": "a long phrase of your own"})))]
enum SignIn {
    User { name: String, password: Password },
    Token { token: String },
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"current": "a long phrase of your own", "password": "another long phrase"})))]
struct PasswordChange {
    current: Password,
    password: Password,
}

/// The caller.
#[derive(Serialize, ToSchema)]
struct Session {
    name: String,
    kind: AccountKind,
    #[serde(flatten)]
    grant: Grant,
    /// With the cookie, each request but a GET must carry it in `X-CSRF-Token`. Null for a bearer token.
    csrf_token: Option<String>,
    /// Only in a session, on a centre that names the other node of its pair.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    standby: Option<Failover>,
}

/// How a session goes on at the other node.
#[derive(Serialize, ToSchema)]
struct Failover {
    /// The URL of the other node.
    peer: String,
    /// A bearer token for either node. It stands for the session, and ends with it.
    token: String,
}

#[derive(Serialize, Deserialize)]
struct Preferences(Map<String, Value>);

impl ToSchema for Preferences {}

/// By hand, because the derived schema of a bare object loses its example.
impl utoipa::PartialSchema for Preferences {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        utoipa::openapi::ObjectBuilder::new()
            .description(Some("Any JSON object. The console keeps its layout in it."))
            .examples([serde_json::json!({"theme": "dark"})])
            .into()
    }
}

fn describe(identity: &Identity, peer: Option<Peer>, secret: Option<&str>) -> Json<Session> {
    let standby = peer
        .zip(secret)
        .map(|(peer, secret)| Failover { peer: peer.to_string(), token: session_token(secret) });
    let (name, grant) = (identity.name().to_owned(), identity.grant().clone());
    Json(Session { name, kind: identity.kind(), grant, csrf_token: identity.csrf_token(), standby })
}

/// Sign in
///
/// The answer sets the session cookie. A session ends 12 hours after its last use.
#[utoipa::path(
    post, path = "/session", tag = "Session", security(()),
    request_body = SignIn,
    responses((status = 200, body = Session)),
)]
async fn sign_in(
    State(Centre { guard, peer, .. }): State<Centre>,
    headers: HeaderMap,
    extensions: Extensions,
    JsonBody(offer): JsonBody<SignIn>,
) -> Result<Response, Refused> {
    check_origin(&headers)?;
    let client = client(&extensions);
    let identity = match offer {
        SignIn::Token { token } => guard.keyring.by_token(token.trim()).await.ok_or(Error::WrongSecret)?,
        SignIn::User { name, password } => {
            let outcome = guard.keyring.by_password(&name, password, client.address).await;
            if matches!(outcome, Err(Error::WrongSecret)) {
                // An unknown name may be a password typed in the wrong field.
                let details = json!({"status": 401, "name": guard.keyring.known_name(&name)});
                guard
                    .audit
                    .record(Action { from: Some(client.address), ..Action::new("POST /session", details) })
                    .await;
            }
            outcome?
        }
    };
    let (cookie, identity) = guard.keyring.open_session(&identity).await?;
    let action =
        Caller::new(identity.clone(), client.address).action("POST /session", json!({"status": 200}));
    guard.audit.record(action).await;
    Ok((set_cookie(Some(&cookie), client), describe(&identity, peer, Some(&cookie))).into_response())
}

/// Read the caller's name, rights and organisations
#[utoipa::path(get, path = "/session", tag = "Session", responses((status = 200, body = Session)))]
async fn show(
    State(Centre { guard, peer, .. }): State<Centre>,
    caller: Caller,
    headers: HeaderMap,
) -> Json<Session> {
    describe(caller.identity(), peer, session_of(&guard, &headers))
}

/// Sign out
///
/// The session's sockets and streams close. A bearer token stays valid.
#[utoipa::path(delete, path = "/session", tag = "Session", responses((status = 204)))]
async fn sign_out(State(centre): State<Centre>, caller: Caller, extensions: Extensions) -> impl IntoResponse {
    centre.guard.keyring.end_session(caller.identity()).await;
    (StatusCode::NO_CONTENT, set_cookie(None, client(&extensions)))
}

/// Change the caller's password
///
/// All the user's sessions end. The answer opens a new one.
#[utoipa::path(
    put, path = "/password", tag = "Session",
    request_body = PasswordChange,
    responses((status = 200, body = Session)),
)]
async fn change_password(
    State(Centre { guard, peer, .. }): State<Centre>,
    caller: Caller,
    extensions: Extensions,
    JsonBody(PasswordChange { current, password }): JsonBody<PasswordChange>,
) -> Result<Response, Refused> {
    if caller.identity().kind() != AccountKind::User {
        return Err(forbidden("a token has no password").into());
    }
    let client = client(&extensions);
    let identity = match guard.keyring.change_password(caller.name(), current, password, client.address).await
    {
        // 401 would tell a console that its session is over.
        Err(Error::WrongSecret) => return Err(forbidden("the current password is wrong").into()),
        outcome => outcome?,
    };
    let (cookie, identity) = guard.keyring.open_session(&identity).await?;
    Ok((set_cookie(Some(&cookie), client), describe(&identity, peer, Some(&cookie))).into_response())
}

/// Read the caller's preferences
#[utoipa::path(get, path = "/preferences", tag = "Session", responses((status = 200, body = Preferences)))]
async fn preferences(State(centre): State<Centre>, caller: Caller) -> Result<Json<Preferences>, Refused> {
    Ok(Json(Preferences(centre.guard.keyring.register().preferences(caller.name()).await?)))
}

/// Replace the caller's preferences
#[utoipa::path(put, path = "/preferences", tag = "Session", request_body = Preferences, responses((status = 204)))]
async fn set_preferences(
    State(centre): State<Centre>,
    caller: Caller,
    JsonBody(Preferences(new)): JsonBody<Preferences>,
) -> Result<StatusCode, Refused> {
    centre.guard.keyring.register().set_preferences(caller.name(), &new).await?;
    Ok(StatusCode::NO_CONTENT)
}
