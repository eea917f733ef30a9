//! Users, tokens and preferences in the database. Several processes may use it at once.

use r6dc_store::{Database, Json, Query, sql};

use crate::{
    Account, AccountKind, Error, Grant, NewToken, NewUser, Result, Terms, UserChange,
    account::normal,
    secrets::{digest, random},
};

/// Lets a scanner recognise a token that has leaked.
pub(crate) const TOKEN_PREFIX: &str = "r6dc_";

/// Each method takes the grant of the manager who asks, and knows only the accounts within their organisations.
#[derive(Debug, Clone)]
pub struct Register(pub(crate) Database);

impl Register {
    pub fn new(database: Database) -> Self {
        Self(database)
    }

    /// In the order of their names.
    pub async fn list(&self, by: &Grant, kind: AccountKind) -> Result<Vec<Account>> {
        let all = self.load().await?.into_iter().map(|(account, _)| account);
        let mut seen: Vec<_> =
            all.filter(|it| it.kind == kind && by.organisations.includes(&it.terms.organisations)).collect();
        seen.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(seen)
    }

    pub async fn get(&self, by: &Grant, kind: AccountKind, name: &str) -> Result<Account> {
        let name = normal(name);
        self.list(by, kind).await?.into_iter().find(|it| it.name == name).ok_or(Error::Unknown(kind, name))
    }

    pub async fn add_user(&self, by: &Grant, new: NewUser) -> Result<Account> {
        let NewUser { name, password, role, allow, deny, organisations } = new;
        let user = Account::new(&name, AccountKind::User, Terms { role, allow, deny, organisations }, None)?;
        user.terms.check_within(by)?;
        self.insert(&user, password.hash().await?).await.map(|()| user)
    }

    /// Also gives the secret, which cannot be had again.
    pub async fn add_token(&self, by: &Grant, new: NewToken) -> Result<(Account, String)> {
        let NewToken { name, role, allow, deny, organisations, expires } = new;
        let token =
            Account::new(&name, AccountKind::Token, Terms { role, allow, deny, organisations }, expires)?;
        token.terms.check_within(by)?;
        let secret = format!("{TOKEN_PREFIX}{}", random()?);
        self.insert(&token, digest(&secret)).await.map(|()| (token, secret))
    }

    pub async fn change_user(&self, by: &Grant, name: &str, change: UserChange) -> Result<Account> {
        let before = self.get(by, AccountKind::User, name).await?;
        before.terms.check_within(by)?;
        let old = before.terms.clone();
        let terms = Terms {
            role: change.role.unwrap_or(old.role),
            allow: change.allow.unwrap_or(old.allow),
            deny: change.deny.unwrap_or(old.deny),
            organisations: change.organisations.unwrap_or(old.organisations),
        };
        terms.check_within(by)?;
        let user = Account { terms, ..before.clone() };
        let mut update = sql("UPDATE accounts SET body = $1").bind(Json(&user));
        if let Some(password) = change.password {
            update = update.push(", secret = ").push_bind(password.hash().await?);
        }
        let update =
            update.push(" WHERE name = ").push_bind(&user.name).push(" AND body = ").push_bind(Json(&before));
        if self.change([update]).await? == 0 { Err(Error::Overtaken(user.name)) } else { Ok(user) }
    }

    /// Taking access away gives the manager nothing, so their own rights do not limit it.
    pub async fn remove(&self, by: &Grant, kind: AccountKind, name: &str) -> Result<()> {
        let name = self.get(by, kind, name).await?.name;
        let deletion = |table| sql(format!("DELETE FROM {table} WHERE name = $1")).bind(&name);
        self.change(["accounts", "sessions", "preferences"].map(deletion)).await.map(drop)
    }

    pub async fn preferences(&self, name: &str) -> Result<serde_json::Map<String, serde_json::Value>> {
        let found = sql("SELECT body FROM preferences WHERE name = $1").bind(name).optional(&self.0).await?;
        Ok(found.map(|Json(preferences)| preferences).unwrap_or_default())
    }

    pub async fn set_preferences(
        &self,
        name: &str,
        new: &serde_json::Map<String, serde_json::Value>,
    ) -> Result<()> {
        let upsert = "INSERT INTO preferences (name, body) VALUES ($1, $2) \
                      ON CONFLICT (name) DO UPDATE SET body = excluded.body";
        Ok(sql(upsert).bind(name).bind(Json(new)).run(&self.0).await.map(drop)?)
    }

    /// Every account, with its hashed secret.
    pub(crate) async fn load(&self) -> Result<Vec<(Account, String)>> {
        let rows: Vec<(Json<Account>, String)> =
            sql("SELECT body, secret FROM accounts").all(&self.0).await?;
        Ok(rows.into_iter().map(|(Json(account), secret)| (account, secret)).collect())
    }

    pub(crate) async fn version(&self) -> Result<i64> {
        Ok(sql("SELECT version FROM accounts_version").optional(&self.0).await?.unwrap_or(0))
    }

    async fn insert(&self, account: &Account, secret: String) -> Result<()> {
        let insert = sql("INSERT INTO accounts (name, secret, body) VALUES ($1, $2, $3)");
        match self.change([insert.bind(&account.name).bind(secret).bind(Json(account))]).await {
            Err(Error::Database(error)) if error.is_duplicate() => Err(Error::Taken(account.name.clone())),
            outcome => outcome.map(drop),
        }
    }

    /// Gives the number of rows changed.
    async fn change<const N: usize>(&self, statements: [Query; N]) -> Result<u64> {
        let mut transaction = self.0.begin().await?;
        let count = "INSERT INTO accounts_version (id, version) VALUES (1, 1) \
                     ON CONFLICT (id) DO UPDATE SET version = accounts_version.version + 1";
        sql(count).run(&mut transaction).await?;
        let mut changed = 0;
        for statement in statements {
            changed += statement.run(&mut transaction).await?;
        }
        transaction.commit().await?;
        Ok(changed)
    }
}
