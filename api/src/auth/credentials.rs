//! Bearer tokens and session cookies, and the checks that a cookie was sent by our own page.

use std::net::Ipv4Addr;

use axum::http::{Extensions, HeaderMap, Method, StatusCode, header};
use r6dc_accounts::Identity;
use r6dc_service::http::{Problem, presented_token};

use super::{Guard, forbidden};
use crate::edge::Client;

const COOKIE: &str = "r6dc_session";
/// Marks a bearer token that stands for a session. A browser does not send one node's cookie to the other.
const SESSION_TOKEN: &str = "r6dc_session.";
const CSRF_HEADER: &str = "x-csrf-token";

pub(super) async fn recognise(
    Guard { keyring, paired, .. }: &Guard,
    method: &Method,
    headers: &HeaderMap,
) -> Result<Identity, Problem> {
    let unauthorized = |detail| Problem::new(StatusCode::UNAUTHORIZED, detail);
    // A browser never adds a token by itself, so one needs no proof of origin.
    if let Some(token) = presented_token(headers) {
        let session =
            token.strip_prefix(SESSION_TOKEN).filter(|_| *paired).and_then(|it| keyring.by_cookie(it));
        if let Some(identity) = session {
            return Ok(identity);
        }
        return keyring.by_token(token).await.ok_or_else(|| unauthorized("the token is not valid"));
    }
    if cookies(headers).next().is_none() {
        return Err(unauthorized("sign in, or send the header Authorization: Bearer TOKEN"));
    }
    let identity = cookies(headers).find_map(|cookie| keyring.by_cookie(cookie));
    let identity = identity.ok_or_else(|| unauthorized("the session has ended; sign in again"))?;
    check_origin(headers)?;
    if headers.contains_key(header::UPGRADE) && !headers.contains_key(header::ORIGIN) {
        return Err(
            forbidden("a socket that is opened with a cookie needs the header Origin").with("code", "origin")
        );
    }
    let shown = headers.get(CSRF_HEADER).and_then(|value| value.to_str().ok());
    if !method.is_safe() && !shown.is_some_and(|shown| identity.has_csrf_token(shown)) {
        let detail = "send the csrf_token of GET /session in the header X-CSRF-Token";
        return Err(forbidden(detail).with("code", "csrf"));
    }
    Ok(identity)
}

/// Refuses what a browser says was caused by another site, or by another port of this host.
pub(crate) fn check_origin(headers: &HeaderMap) -> Result<(), Problem> {
    let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let is_own = |origin: &str| {
        let pair = origin.split_once("://").zip(text("host"));
        pair.is_some_and(|((scheme, authority), host)| {
            let usual_port = if scheme == "https" { ":443" } else { ":80" };
            authority.eq_ignore_ascii_case(host.strip_suffix(usual_port).unwrap_or(host))
        })
    };
    if text("origin").is_none_or(is_own)
        && !matches!(text("sec-fetch-site"), Some("cross-site" | "same-site"))
    {
        return Ok(());
    }
    let detail = "the request comes from a page of another origin; a proxy must pass on the header Host";
    Err(forbidden(detail).with("code", "origin"))
}

/// The secret of the session that a request shows, in either way.
pub(crate) fn session_of<'a>(guard: &Guard, headers: &'a HeaderMap) -> Option<&'a str> {
    let is_valid = |secret: &&str| guard.keyring.by_cookie(secret).is_some();
    match presented_token(headers) {
        Some(token) => token.strip_prefix(SESSION_TOKEN).filter(is_valid),
        None => cookies(headers).find(is_valid),
    }
}

pub(crate) fn session_token(secret: &str) -> String {
    format!("{SESSION_TOKEN}{secret}")
}

fn cookies(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    // Another program on this host may have set a cookie that is not text.
    let pairs =
        headers.get_all(header::COOKIE).iter().flat_map(|list| list.as_bytes().split(|&byte| byte == b';'));
    pairs.filter_map(|pair| str::from_utf8(pair).ok()?.trim().strip_prefix(COOKIE)?.strip_prefix('='))
}

/// `None` removes the cookie. Without a path it holds for the request's folder, whatever prefix a proxy adds.
/// So only a route directly under `/api/v1` may set it.
pub(crate) fn set_cookie(value: Option<&str>, client: Client) -> [(header::HeaderName, String); 1] {
    let secure = if client.secure { "; Secure" } else { "" };
    let value = value.unwrap_or("; Max-Age=0");
    [(header::SET_COOKIE, format!("{COOKIE}={value}; HttpOnly; SameSite=Strict{secure}"))]
}

pub(crate) fn client(extensions: &Extensions) -> Client {
    extensions.get().copied().unwrap_or(Client { address: Ipv4Addr::UNSPECIFIED.into(), secure: false })
}
