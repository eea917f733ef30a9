//! Recognises callers from memory, so that a database that is down signs nobody out.

mod keys;

use std::{
    net::IpAddr,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use jiff::Timestamp;
use r6dc_service::Token;
use r6dc_store::{Database, sql};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

pub use self::keys::Identity;
use self::keys::{Keys, StoredSession};
use crate::{
    Account, Error, Password, Register, Result, UserChange,
    account::{BUILT_IN, normal},
    register::TOKEN_PREFIX,
    secrets::{digest, random},
    throttle::Throttle,
};

/// How soon a change by another process takes effect.
const POLL: Duration = Duration::from_millis(500);
/// How long a request waits for the database before it makes do with memory.
const PATIENCE: Duration = Duration::from_secs(1);

/// Clones share one keyring.
#[derive(Debug, Clone)]
pub struct Keyring(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    register: Register,
    built_in: (Account, String),
    keys: Mutex<Keys>,
    throttle: Mutex<Throttle>,
    /// Of the accounts in `keys`. It is held through a synchronisation, so that an old copy cannot replace a new one.
    version: tokio::sync::Mutex<Option<i64>>,
}

impl Keyring {
    /// The holder of `token` has every right in all organisations.
    pub async fn open(database: Database, token: &Token) -> Result<Self> {
        let sessions: Vec<(String, String, String, i64)> =
            sql("SELECT digest, name, stamp, expires FROM sessions").all(&database).await?;
        let sessions = sessions
            .into_iter()
            .map(|(id, name, stamp, expires)| (id, StoredSession { name, stamp, expires }));
        let keyring = Self(Arc::new(Shared {
            register: Register::new(database),
            built_in: (Account::almighty(BUILT_IN), digest(token.expose())),
            keys: Mutex::new(Keys::with_sessions(sessions)),
            throttle: Mutex::default(),
            version: tokio::sync::Mutex::default(),
        }));
        keyring.synchronise().await.map(|()| keyring)
    }

    /// After a change through it, call [`catch_up`](Self::catch_up).
    pub fn register(&self) -> &Register {
        &self.0.register
    }

    /// Follows the clock and the database until `stop`.
    pub async fn run(self, stop: CancellationToken) {
        let follow = async {
            loop {
                sleep(POLL).await;
                self.expire(Timestamp::now());
                if let Err(error) = self.synchronise().await {
                    tracing::debug!("accounts stay as they are: {error}");
                }
            }
        };
        stop.run_until_cancelled(follow).await;
    }

    /// Takes in changes now, if the database allows. Otherwise [`run`](Self::run) will.
    pub async fn catch_up(&self) {
        let _ = timeout(PATIENCE, self.synchronise()).await;
    }

    pub async fn by_token(&self, token: &str) -> Option<Identity> {
        let find = || self.keys().by_token(&digest(token));
        match find() {
            // It may have been made a moment ago, on the command line.
            None if token.starts_with(TOKEN_PREFIX) => {
                self.catch_up().await;
                find()
            }
            found => found,
        }
    }

    pub fn by_cookie(&self, cookie: &str) -> Option<Identity> {
        self.keys().by_session(&digest(cookie))
    }

    pub async fn by_password(&self, name: &str, password: Password, from: IpAddr) -> Result<Identity> {
        let name = normal(name);
        // A digest, because a stranger chooses the name's length.
        let key = digest(&name);
        lock(&self.0.throttle).attempt(Instant::now(), &key, from)?;
        self.catch_up().await;
        let (identity, hash) = self.keys().user(&name).unzip();
        let right = password.matches(hash).await?;
        let identity = identity.filter(|_| right).ok_or(Error::WrongSecret)?;
        lock(&self.0.throttle).succeeded(&key, from);
        Ok(identity)
    }

    /// The name as it is stored, if there is such a user.
    pub fn known_name(&self, name: &str) -> Option<String> {
        self.keys().user(&normal(name)).map(|(identity, _)| identity.name().to_owned())
    }

    /// Gives the cookie, and its holder.
    pub async fn open_session(&self, identity: &Identity) -> Result<(String, Identity)> {
        let cookie = random()?;
        let holder = self.keys().open_session(digest(&cookie), identity, Timestamp::now());
        self.catch_up().await;
        Ok((cookie, holder.ok_or(Error::WrongSecret)?))
    }

    pub async fn end_session(&self, identity: &Identity) {
        identity.session.iter().for_each(|id| self.keys().end_session(id));
        self.catch_up().await;
    }

    /// Ends all the user's sessions, and gives the identity with which to open a new one.
    pub async fn change_password(
        &self,
        name: &str,
        current: Password,
        new: Password,
        from: IpAddr,
    ) -> Result<Identity> {
        let user = self.by_password(name, current, from).await?;
        let change = UserChange { password: Some(new), ..UserChange::default() };
        self.register().change_user(user.grant(), name, change).await?;
        self.synchronise().await?;
        self.keys().user(name).map(|(identity, _)| identity).ok_or(Error::WrongSecret)
    }

    pub(crate) fn expire(&self, now: Timestamp) {
        self.keys().expire(now);
    }

    async fn synchronise(&self) -> Result<()> {
        let mut known = self.0.version.lock().await;
        let version = Some(self.register().version().await?);
        if *known != version {
            let mut accounts = self.register().load().await?;
            accounts.push(self.0.built_in.clone());
            self.keys().replace_accounts(accounts, Timestamp::now());
            *known = version;
        }
        self.save_sessions().await
    }

    async fn save_sessions(&self) -> Result<()> {
        let unsaved = self.keys().unsaved();
        if unsaved.is_empty() {
            return Ok(());
        }
        let mut transaction = self.register().0.begin().await?;
        for (id, session) in &unsaved {
            sql("DELETE FROM sessions WHERE digest = $1").bind(id).run(&mut transaction).await?;
            if let Some(StoredSession { name, stamp, expires }) = session {
                let insert =
                    sql("INSERT INTO sessions (digest, name, stamp, expires) VALUES ($1, $2, $3, $4)");
                insert.bind(id).bind(name).bind(stamp).bind(*expires).run(&mut transaction).await?;
            }
        }
        transaction.commit().await?;
        self.keys().saved(unsaved);
        Ok(())
    }

    fn keys(&self) -> MutexGuard<'_, Keys> {
        lock(&self.0.keys)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
