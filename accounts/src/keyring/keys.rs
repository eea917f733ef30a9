//! The accounts and sessions that are valid now. Secrets are looked up by digest, so timing tells nothing of them.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use jiff::Timestamp;
use tokio_util::sync::CancellationToken;

use crate::{Account, AccountKind, Grant, secrets::digest};

/// A session ends this many seconds after its last use. An open socket or stream is a use.
const IDLE_LIMIT: i64 = 12 * 3600;
/// A renewal is saved no more often than this.
const RENEWAL: i64 = 600;
/// For one account. Beyond it, a session that is idle makes room.
const MOST_SESSIONS: usize = 1024;

/// A caller who has been recognised.
#[derive(Debug, Clone)]
pub struct Identity {
    holder: Arc<Holder>,
    revoked: CancellationToken,
    /// The digest of the cookie. While a clone of it lives, the session is in use.
    pub(crate) session: Option<Arc<str>>,
}

impl Identity {
    pub fn name(&self) -> &str {
        &self.holder.account.name
    }

    pub fn kind(&self) -> AccountKind {
        self.holder.account.kind
    }

    pub fn grant(&self) -> &Grant {
        &self.holder.grant
    }

    /// Completes when the session ends, or the account changes in any way.
    pub fn revoked(&self) -> impl Future<Output = ()> + Send + use<> {
        let identity = self.clone();
        async move {
            identity.revoked.cancelled().await;
            drop(identity);
        }
    }

    /// What a request with the cookie must also show, to prove that our own page made it.
    pub fn csrf_token(&self) -> Option<String> {
        self.session.as_ref().map(|id| digest(&format!("csrf {id}")))
    }

    pub fn has_csrf_token(&self, shown: &str) -> bool {
        self.csrf_token().is_some_and(|token| digest(&token) == digest(shown))
    }
}

#[derive(Debug)]
struct Holder {
    account: Account,
    grant: Grant,
    secret: String,
    revoked: CancellationToken,
}

impl Holder {
    fn identity(self: &Arc<Self>) -> Identity {
        Identity { holder: self.clone(), revoked: self.revoked.clone(), session: None }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct StoredSession {
    pub name: String,
    /// The digest of the account's hashed secret, so that a new password ends the session.
    pub stamp: String,
    /// Seconds since 1970.
    pub expires: i64,
}

#[derive(Debug)]
struct Session {
    id: Arc<str>,
    stored: StoredSession,
    revoked: CancellationToken,
    used: bool,
}

impl Session {
    fn new(id: &str, stored: StoredSession, revoked: CancellationToken) -> Self {
        Self { id: id.into(), stored, revoked, used: false }
    }

    fn is_held(&self) -> bool {
        Arc::strong_count(&self.id) > 1
    }
}

#[derive(Debug, Default)]
pub(super) struct Keys {
    accounts: HashMap<String, Arc<Holder>>,
    /// Names, by the digest of the token.
    tokens: HashMap<String, String>,
    sessions: HashMap<String, Session>,
    unsaved: HashSet<String>,
}

impl Keys {
    pub fn with_sessions(stored: impl Iterator<Item = (String, StoredSession)>) -> Self {
        // As after a change of its account, each gets its own token once the accounts are known.
        let revoked = CancellationToken::new();
        revoked.cancel();
        let sessions = stored.map(|(id, stored)| (id.clone(), Session::new(&id, stored, revoked.clone())));
        Self { sessions: sessions.collect(), ..Self::default() }
    }

    pub fn replace_accounts(&mut self, accounts: Vec<(Account, String)>, now: Timestamp) {
        let mut before = std::mem::take(&mut self.accounts);
        self.tokens.clear();
        for (account, secret) in accounts {
            let name = account.name.clone();
            if account.kind == AccountKind::Token {
                self.tokens.insert(secret.clone(), name.clone());
            }
            let same = before.get(&name).is_some_and(|old| old.account == account && old.secret == secret);
            let holder = same.then(|| before.remove(&name)).flatten().unwrap_or_else(|| {
                Arc::new(Holder {
                    grant: account.terms.grant(),
                    account,
                    secret,
                    revoked: CancellationToken::new(),
                })
            });
            self.accounts.insert(name, holder);
        }
        before.values().for_each(|holder| holder.revoked.cancel());
        self.expire(now);
    }

    /// Ends what has run out, and renews the sessions that are in use.
    pub fn expire(&mut self, now: Timestamp) {
        for (_, holder) in self.accounts.extract_if(|_, holder| holder.account.has_expired(now)) {
            holder.revoked.cancel();
        }
        let (now, mut ended) = (now.as_second(), Vec::new());
        for (id, session) in &mut self.sessions {
            let used = std::mem::take(&mut session.used) || session.is_held();
            if used && session.stored.expires < now + IDLE_LIMIT - RENEWAL {
                session.stored.expires = now + IDLE_LIMIT;
                self.unsaved.insert(id.clone());
            }
            match self.accounts.get(&session.stored.name).filter(|_| session.stored.expires > now) {
                Some(_) if !session.revoked.is_cancelled() => {}
                // New rights close its sockets, but the user stays signed in.
                Some(holder) if digest(&holder.secret) == session.stored.stamp => {
                    session.revoked = holder.revoked.child_token();
                }
                _ => ended.push(id.clone()),
            }
        }
        ended.iter().for_each(|id| self.end_session(id));
    }

    pub fn by_token(&self, digest: &str) -> Option<Identity> {
        self.accounts.get(self.tokens.get(digest)?).map(Holder::identity)
    }

    /// With the hash of the password.
    pub fn user(&self, name: &str) -> Option<(Identity, String)> {
        let holder = self.accounts.get(name).filter(|it| it.account.kind == AccountKind::User)?;
        Some((holder.identity(), holder.secret.clone()))
    }

    pub fn by_session(&mut self, id: &str) -> Option<Identity> {
        let session = self.sessions.get_mut(id)?;
        session.used = true;
        let holder = self.accounts.get(&session.stored.name)?.clone();
        Some(Identity { holder, revoked: session.revoked.clone(), session: Some(session.id.clone()) })
    }

    /// `None` if the secret has changed since it was checked.
    pub fn open_session(&mut self, id: String, identity: &Identity, now: Timestamp) -> Option<Identity> {
        let holder =
            self.accounts.get(identity.name()).filter(|it| it.secret == identity.holder.secret)?.clone();
        let own = || self.sessions.values().filter(|it| it.stored.name == identity.name());
        let spare = own().min_by_key(|it| (it.is_held(), it.stored.expires)).map(|it| it.id.clone());
        if let Some(spare) = spare.filter(|_| own().count() >= MOST_SESSIONS) {
            self.end_session(&spare);
        }
        let (name, stamp) = (identity.name().to_owned(), digest(&holder.secret));
        let stored = StoredSession { name, stamp, expires: now.as_second() + IDLE_LIMIT };
        self.sessions.insert(id.clone(), Session::new(&id, stored, holder.revoked.child_token()));
        self.unsaved.insert(id.clone());
        self.by_session(&id)
    }

    pub fn end_session(&mut self, id: &str) {
        if let Some((id, session)) = self.sessions.remove_entry(id) {
            session.revoked.cancel();
            self.unsaved.insert(id);
        }
    }

    /// `None` stands for one that has ended.
    pub fn unsaved(&self) -> Vec<(String, Option<StoredSession>)> {
        self.unsaved
            .iter()
            .map(|id| (id.clone(), self.sessions.get(id).map(|it| it.stored.clone())))
            .collect()
    }

    pub fn saved(&mut self, saved: Vec<(String, Option<StoredSession>)>) {
        for (id, stored) in saved {
            if self.sessions.get(&id).map(|it| &it.stored) == stored.as_ref() {
                self.unsaved.remove(&id);
            }
        }
    }
}
