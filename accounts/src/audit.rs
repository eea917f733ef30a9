//! The audit log. Each entry's hash covers the one before, so that none can be changed or removed unnoticed.

mod writer;

use std::net::IpAddr;

use jiff::Timestamp;
use r6dc_store::{Database, Json, sql};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

pub use self::writer::AuditWriter;
use crate::{Reach, Result, Scope, secrets::digest};

const ROWS_AT_ONCE: u32 = 2000;
/// How often a writer tries again when another process has taken its place in the chain.
const RACES: usize = 20;

/// Something that was done, or tried.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = AuditAction)]
pub struct Action {
    pub time: Timestamp,
    /// A user or a token. Null for the command line, and for a failed sign-in.
    pub by: Option<String>,
    #[schema(value_type = Option<String>)]
    pub from: Option<IpAddr>,
    /// Those that the caller was confined to, if any.
    pub organisations: Scope,
    /// Such as `POST /calls`, `position override` or `user add`.
    pub action: String,
    /// Of a request: its `body` without secrets, its `status`, and the `location` of what it made.
    #[schema(value_type = Object)]
    pub details: Map<String, Value>,
}

impl Action {
    /// `details` is an object.
    pub fn new(action: impl Into<String>, details: Value) -> Self {
        let details = if let Value::Object(details) = details { details } else { Map::new() };
        Self {
            time: Timestamp::now(),
            by: None,
            from: None,
            organisations: Scope::NONE,
            action: action.into(),
            details,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct AuditEntry {
    pub seq: i64,
    #[serde(flatten)]
    pub action: Action,
    pub hash: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[schema(as = AuditVerdict)]
#[non_exhaustive]
pub struct Verdict {
    /// How many are sound, from the first on.
    pub entries: i64,
    /// The hash of the last of those. Keep it elsewhere: only that can show later that the log was cut or rewritten.
    pub head: String,
    /// Null if the log is sound.
    pub fault: Option<String>,
}

#[derive(Debug, Clone)]
pub struct AuditLog(Database);

fn link(previous: &str, seq: i64, organisations: &str, body: &str) -> String {
    digest(&format!("{previous}\n{seq}\n{organisations}\n{body}"))
}

impl AuditLog {
    pub fn new(database: Database) -> Self {
        Self(database)
    }

    pub async fn append(&self, actions: &[Action]) -> Result<()> {
        let mut races = 0;
        loop {
            match self.try_append(actions).await {
                Err(error) if error.is_duplicate() && races < RACES => races += 1,
                outcome => return Ok(outcome?),
            }
        }
    }

    async fn try_append(&self, actions: &[Action]) -> r6dc_store::Result<()> {
        let mut transaction = self.0.begin().await?;
        let last =
            sql("SELECT seq, hash FROM audit ORDER BY seq DESC LIMIT 1").optional(&mut transaction).await?;
        let (mut seq, mut hash): (i64, String) = last.unwrap_or_default();
        let rows = actions.iter().map(|action| {
            let body = serde_json::to_string(action).expect("an action holds only plain data");
            let organisations = action.organisations.to_column();
            seq = seq.saturating_add(1);
            hash = link(&hash, seq, &organisations, &body);
            vec![seq.into(), organisations.into(), body.into(), hash.clone().into()]
        });
        transaction.insert("audit (seq, organisations, body, hash)", rows.collect(), "").await?;
        transaction.commit().await
    }

    /// Newest first. A confined reader gets only what was done by callers with no organisation but theirs.
    pub async fn list(&self, reader: &Reach, before: Option<i64>, most: u32) -> Result<Vec<AuditEntry>> {
        let mut query =
            sql("SELECT seq, body, hash FROM audit WHERE seq < $1").bind(before.unwrap_or(i64::MAX));
        if let Some(own) = reader.only() {
            let others = own
                .iter()
                .fold("organisations".to_owned(), |rest, it| format!("replace({rest}, ',{it},', ',')"));
            query = query.push(&format!(" AND organisations <> ',' AND {others} = ','")).once();
        }
        let rows: Vec<(i64, Json<Action>, String)> =
            query.push(" ORDER BY seq DESC LIMIT ").push_bind(most).all(&self.0).await?;
        Ok(rows.into_iter().map(|(seq, Json(action), hash)| AuditEntry { seq, action, hash }).collect())
    }

    /// `anchor` is the head of an earlier verdict, which must still be in the chain.
    pub async fn verify(&self, anchor: Option<&str>) -> Result<Verdict> {
        let mut verdict = Verdict { entries: 0, head: String::new(), fault: None };
        let (mut after, mut anchor) = (i64::MIN, anchor.map(|it| it.trim().to_ascii_lowercase()));
        loop {
            let query =
                sql("SELECT seq, organisations, body, hash FROM audit WHERE seq > $1 ORDER BY seq LIMIT $2");
            let rows: Vec<(i64, String, String, String)> =
                query.bind(after).bind(ROWS_AT_ONCE).all(&self.0).await?;
            if rows.is_empty() {
                verdict.fault =
                    anchor.map(|_| "no entry has that head: the log was cut short or rewritten".into());
                return Ok(verdict);
            }
            for (seq, organisations, body, hash) in rows {
                let due = verdict.entries + 1;
                if seq != due || hash != link(&verdict.head, seq, &organisations, &body) {
                    let fault = if seq == due { "has been changed" } else { "is missing" };
                    return Ok(Verdict { fault: Some(format!("entry {due} {fault}")), ..verdict });
                }
                anchor.take_if(|anchor| *anchor == hash);
                (verdict.entries, verdict.head, after) = (seq, hash, seq);
            }
        }
    }
}
