//! Fleet data in the database.

use std::collections::BTreeMap;

use r6dc_store::{Database, Error, Json, Result, Target, Transaction, Value, sql};
use r6dc_tetrapol::{Address, OrganisationId};

use crate::{Details, Key, Roster, StatusTable, roster::differences, units::Record};

/// Counts the changes of the roster, so that processes that share a database notice each other's. 0 before the seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Revision(i64);

impl Revision {
    pub const UNSEEDED: Self = Self(0);

    pub async fn read<'a>(target: impl Into<Target<'a>>) -> Result<Self> {
        Ok(Self(sql("SELECT revision FROM roster").optional(target).await?.unwrap_or(0)))
    }
}

fn unexpected(error: impl ToString) -> Error {
    Error::Unexpected(error.to_string())
}

pub(crate) async fn load(database: &Database) -> Result<(Revision, Roster)> {
    let mut snapshot = database.snapshot().await?;
    let revision = Revision::read(&mut snapshot).await?;
    let entries: Vec<(String, String, Option<i64>)> =
        sql("SELECT id, alias, organisation FROM directory").all(&mut snapshot).await?;
    let tables: Vec<Json<StatusTable>> = sql("SELECT body FROM status_tables").all(&mut snapshot).await?;
    snapshot.commit().await?;
    let entries = entries.into_iter().map(|(id, alias, organisation)| {
        let key = id.parse().map(Key::Radio).or_else(|_| Key::channel(&id)).map_err(unexpected)?;
        let organisation = organisation.map(OrganisationId::try_from).transpose().map_err(unexpected)?;
        Ok((key, Details { alias: alias.try_into().map_err(unexpected)?, organisation }))
    });
    let tables = tables.into_iter().map(|Json(table)| (table.organisation, table)).collect();
    Ok((revision, Roster { entries: entries.collect::<Result<_>>()?, tables, ..Roster::default() }))
}

/// Gives the new revision, or `None` if the database no longer holds `revision`.
pub(crate) async fn save(
    database: &Database,
    revision: Revision,
    before: &Roster,
    after: &Roster,
) -> Result<Option<Revision>> {
    let mut transaction = database.begin().await?;
    let advance = "INSERT INTO roster (id, revision) VALUES (1, $1) \
                   ON CONFLICT (id) DO UPDATE SET revision = excluded.revision WHERE roster.revision = $2";
    if sql(advance).bind(revision.0 + 1).bind(revision.0).run(&mut transaction).await? == 0 {
        return Ok(None);
    }
    let number = |organisation: OrganisationId| i64::from(organisation.get());
    let entries = differences(&before.entries, &after.entries).map(|(key, _, details)| {
        let row = details.map(|it| vec![it.alias.to_string().into(), it.organisation.map(number).into()]);
        (key.to_string().into(), row)
    });
    replace(&mut transaction, "directory", "alias, organisation", entries.collect()).await?;
    let tables = differences(&before.tables, &after.tables).map(|(&organisation, _, table)| {
        (number(organisation).into(), table.map(|it| vec![Json(it).into()]))
    });
    replace(&mut transaction, "status_tables", "body", tables.collect()).await?;
    transaction.commit().await?;
    Ok(Some(Revision(revision.0 + 1)))
}

pub(crate) async fn load_units(database: &Database) -> Result<BTreeMap<Address, Record>> {
    let rows: Vec<(String, Json<Record>)> = sql("SELECT id, body FROM units").all(database).await?;
    rows.into_iter().map(|(id, Json(record))| Ok((id.parse().map_err(unexpected)?, record))).collect()
}

pub(crate) async fn save_units(database: &Database, units: &[(Address, Option<Record>)]) -> Result<()> {
    let rows = (units.iter()).map(|(address, record)| {
        (address.to_string().into(), record.as_ref().map(|it| vec![Json(it).into()]))
    });
    let mut transaction = database.begin().await?;
    replace(&mut transaction, "units", "body", rows.collect()).await?;
    transaction.commit().await
}

/// Each change is an id with its other `columns`, or with nothing to delete the row.
async fn replace(
    transaction: &mut Transaction,
    table: &str,
    columns: &str,
    changes: Vec<(Value, Option<Vec<Value>>)>,
) -> Result<()> {
    for some in changes.chunks(256) {
        let ids: Vec<_> = some.iter().map(|(id, _)| id.clone()).collect();
        sql(format!("DELETE FROM {table} WHERE id IN ")).push_list(ids).once().run(&mut *transaction).await?;
    }
    let rows = changes.into_iter().filter_map(|(id, row)| Some([vec![id], row?].concat())).collect();
    transaction.insert(&format!("{table} (id, {columns})"), rows, "").await
}
