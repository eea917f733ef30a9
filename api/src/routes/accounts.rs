//! Users, tokens and the audit log.

use axum::{
    Json,
    extract::{Path, Query, State},
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use r6dc_accounts::{
    Account, AccountKind, AuditEntry, AuditLog, Error, NewToken, NewUser, UserChange, Verdict,
};
use r6dc_service::http::{JsonBody, Problem};
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::Created,
    page::{Page, Paging},
};
use crate::{
    auth::{Caller, forbidden},
    openapi::{PageOf, PageQuery},
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list_users, add_user))
        .routes(routes!(show_user, change_user, remove_user))
        .routes(routes!(list_tokens, add_token))
        .routes(routes!(show_token, revoke_token))
        .routes(routes!(list_audit))
        .routes(routes!(verify_audit))
}

/// A problem, perhaps with the seconds until it is over.
pub(super) struct Refused(Problem, Option<u64>);

impl From<Problem> for Refused {
    fn from(problem: Problem) -> Self {
        Self(problem, None)
    }
}

impl From<Error> for Refused {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Invalid(_) => StatusCode::UNPROCESSABLE_ENTITY,
            Error::Taken(_) | Error::Overtaken(_) => StatusCode::CONFLICT,
            Error::Unknown(..) => StatusCode::NOT_FOUND,
            Error::WrongSecret => StatusCode::UNAUTHORIZED,
            Error::RightBeyond(_) | Error::OrganisationsBeyond => return forbidden(error).into(),
            Error::Throttled { seconds } => {
                let problem = Problem::new(StatusCode::TOO_MANY_REQUESTS, error);
                return Self(problem.with("code", "too_many_sign_ins").with("retry", true), Some(seconds));
            }
            _ => StatusCode::SERVICE_UNAVAILABLE,
        };
        Problem::new(status, error).into()
    }
}

impl IntoResponse for Refused {
    fn into_response(self) -> Response {
        (self.1.map(|seconds| [(header::RETRY_AFTER, seconds)]), self.0).into_response()
    }
}

#[derive(Serialize, utoipa::ToSchema)]
struct IssuedToken {
    #[serde(flatten)]
    account: Account,
    /// The secret. It is shown only here.
    token: String,
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Anchor {
    /// The `head` of an earlier verdict, which must still be in the log.
    head: Option<String>,
}

type Accounts = Result<Json<Page<Account, String>>, Refused>;

/// List the users of the caller's organisations
#[utoipa::path(get, path = "/users", tag = "Accounts", params(PageQuery), responses((status = 200, body = PageOf<Account>)))]
async fn list_users(
    State(centre): State<Centre>,
    caller: Caller,
    Query(paging): Query<Paging<String>>,
) -> Accounts {
    let users = centre.guard.keyring.register().list(caller.grant(), AccountKind::User).await?;
    Ok(paging.select(users, |user| user.name.clone())?)
}

/// Add a user
///
/// The caller can give no right and no organisation that they lack.
#[utoipa::path(post, path = "/users", tag = "Accounts", request_body = NewUser, responses((status = 201, body = Account)))]
async fn add_user(
    State(centre): State<Centre>,
    caller: Caller,
    JsonBody(new): JsonBody<NewUser>,
) -> Result<Created<Account>, Refused> {
    let user = centre.guard.keyring.register().add_user(caller.grant(), new).await?;
    centre.guard.keyring.catch_up().await;
    Ok(Created { location: format!("users/{}", user.name), object: user })
}

/// Read a user
#[utoipa::path(get, path = "/users/{name}", tag = "Accounts", responses((status = 200, body = Account)))]
async fn show_user(
    State(centre): State<Centre>,
    caller: Caller,
    Path(name): Path<String>,
) -> Result<Json<Account>, Refused> {
    Ok(Json(centre.guard.keyring.register().get(caller.grant(), AccountKind::User, &name).await?))
}

/// Change a user
///
/// The user's sockets and streams close, and may be opened again under the new terms.
#[utoipa::path(
    patch, path = "/users/{name}", tag = "Accounts",
    request_body = UserChange,
    responses((status = 200, body = Account)),
)]
async fn change_user(
    State(centre): State<Centre>,
    caller: Caller,
    Path(name): Path<String>,
    JsonBody(change): JsonBody<UserChange>,
) -> Result<Json<Account>, Refused> {
    let user = centre.guard.keyring.register().change_user(caller.grant(), &name, change).await?;
    centre.guard.keyring.catch_up().await;
    Ok(Json(user))
}

/// Remove a user
///
/// The user's sessions, sockets and streams end.
#[utoipa::path(delete, path = "/users/{name}", tag = "Accounts", responses((status = 204)))]
async fn remove_user(
    State(centre): State<Centre>,
    caller: Caller,
    Path(name): Path<String>,
) -> Result<StatusCode, Refused> {
    remove(&centre, &caller, AccountKind::User, &name).await
}

/// List the tokens of the caller's organisations
#[utoipa::path(get, path = "/tokens", tag = "Accounts", params(PageQuery), responses((status = 200, body = PageOf<Account>)))]
async fn list_tokens(
    State(centre): State<Centre>,
    caller: Caller,
    Query(paging): Query<Paging<String>>,
) -> Accounts {
    let tokens = centre.guard.keyring.register().list(caller.grant(), AccountKind::Token).await?;
    Ok(paging.select(tokens, |token| token.name.clone())?)
}

/// Make a token
///
/// The caller can give no right and no organisation that they lack.
#[utoipa::path(post, path = "/tokens", tag = "Accounts", request_body = NewToken, responses((status = 201, body = IssuedToken)))]
async fn add_token(
    State(centre): State<Centre>,
    caller: Caller,
    JsonBody(new): JsonBody<NewToken>,
) -> Result<Created<IssuedToken>, Refused> {
    let (account, token) = centre.guard.keyring.register().add_token(caller.grant(), new).await?;
    centre.guard.keyring.catch_up().await;
    Ok(Created { location: format!("tokens/{}", account.name), object: IssuedToken { account, token } })
}

/// Read a token's terms
#[utoipa::path(get, path = "/tokens/{name}", tag = "Accounts", responses((status = 200, body = Account)))]
async fn show_token(
    State(centre): State<Centre>,
    caller: Caller,
    Path(name): Path<String>,
) -> Result<Json<Account>, Refused> {
    Ok(Json(centre.guard.keyring.register().get(caller.grant(), AccountKind::Token, &name).await?))
}

/// Revoke a token
///
/// Its sessions, sockets and streams end.
#[utoipa::path(delete, path = "/tokens/{name}", tag = "Accounts", responses((status = 204)))]
async fn revoke_token(
    State(centre): State<Centre>,
    caller: Caller,
    Path(name): Path<String>,
) -> Result<StatusCode, Refused> {
    remove(&centre, &caller, AccountKind::Token, &name).await
}

async fn remove(
    centre: &Centre,
    caller: &Caller,
    kind: AccountKind,
    name: &str,
) -> Result<StatusCode, Refused> {
    centre.guard.keyring.register().remove(caller.grant(), kind, name).await?;
    centre.guard.keyring.catch_up().await;
    Ok(StatusCode::NO_CONTENT)
}

/// Read the audit log, newest first
///
/// A caller of some organisations gets only what was done by callers of no others.
#[utoipa::path(get, path = "/audit", tag = "Accounts", params(PageQuery), responses((status = 200, body = PageOf<AuditEntry>)))]
async fn list_audit(
    State(centre): State<Centre>,
    caller: Caller,
    Query(paging): Query<Paging<i64>>,
) -> Result<Json<Page<AuditEntry, String>>, Refused> {
    let (log, limit) = (AuditLog::new(centre.database), paging.limit()?);
    let entries = log.list(&caller.grant().organisations, paging.cursor, u32::from(limit) + 1).await?;
    Ok(Page::of(entries, limit, |entry| entry.seq.to_string()))
}

/// Verify the audit log's chain of hashes
#[utoipa::path(get, path = "/audit/verify", tag = "Accounts", params(Anchor), responses((status = 200, body = Verdict)))]
async fn verify_audit(
    State(centre): State<Centre>,
    Query(anchor): Query<Anchor>,
) -> Result<Json<Verdict>, Refused> {
    Ok(Json(AuditLog::new(centre.database).verify(anchor.head.as_deref()).await?))
}
