//! One statement with its values, run on either engine.

use std::{borrow::Cow, fmt::Write};

use sqlx::{
    AssertSqlSafe, Executor, Postgres, Row as _, Sqlite, TypeInfo, ValueRef, postgres::PgRow,
    sqlite::SqliteRow,
};

use crate::{
    Database, Error, FromRow, Result, Row, Transaction, Value,
    database::{Open, Pool, in_time},
};

/// Starts a statement. Its placeholders are `$1`, `$2` and so on. Users' text goes in by [`Query::bind`] alone.
pub fn sql(text: impl Into<Cow<'static, str>>) -> Query {
    Query { text: text.into(), values: Vec::new(), reused: true }
}

#[derive(Debug, Clone)]
#[must_use]
pub struct Query {
    text: Cow<'static, str>,
    pub(crate) values: Vec<Value>,
    reused: bool,
}

/// Where a statement runs: `&database` or `&mut transaction`.
pub enum Target<'a> {
    Database(&'a Database),
    Transaction(&'a mut Transaction),
}

impl<'a> From<&'a Database> for Target<'a> {
    fn from(database: &'a Database) -> Self {
        Self::Database(database)
    }
}

impl<'a> From<&'a mut Transaction> for Target<'a> {
    fn from(transaction: &'a mut Transaction) -> Self {
        Self::Transaction(transaction)
    }
}

macro_rules! prepared {
    ($engine:ty, $query:expr) => {{
        let Query { text, values, reused } = $query;
        let query = sqlx::query::<$engine>(AssertSqlSafe(text)).persistent(reused);
        values.into_iter().fold(query, |query, value| match value {
            Value::Integer(value) => query.bind(value),
            Value::Text(value) => query.bind(value),
            Value::Blob(value) => query.bind(value),
        })
    }};
}

impl Query {
    /// Gives the next placeholder its value.
    pub fn bind(mut self, value: impl Into<Value>) -> Self {
        self.values.push(value.into());
        self
    }

    /// Adds SQL to the end.
    pub fn push(mut self, text: &str) -> Self {
        self.text.to_mut().push_str(text);
        self
    }

    /// Adds a placeholder to the end, with its value.
    pub fn push_bind(mut self, value: impl Into<Value>) -> Self {
        let _ = write!(self.text.to_mut(), "${}", self.values.len() + 1);
        self.bind(value)
    }

    /// Adds a list in brackets, for `IN`. An empty list matches nothing.
    pub fn push_list<V: Into<Value>>(self, values: impl IntoIterator<Item = V>) -> Self {
        let mut values = values.into_iter();
        let Some(first) = values.next() else { return self.push("(NULL)") };
        values
            .fold(self.push("(").push_bind(first), |query, value| query.push(", ").push_bind(value))
            .push(")")
    }

    /// Keeps no plan for the statement: its text is rare, or the best plan depends on its values.
    pub fn once(mut self) -> Self {
        self.reused = false;
        self
    }

    /// Gives the number of rows that were changed.
    pub async fn run<'a>(self, target: impl Into<Target<'a>>) -> Result<u64> {
        self.change(target.into()).await
    }

    pub async fn all<'a, R: FromRow>(self, target: impl Into<Target<'a>>) -> Result<Vec<R>> {
        self.rows(target.into()).await?.into_iter().map(R::from_row).collect()
    }

    pub async fn optional<'a, R: FromRow>(self, target: impl Into<Target<'a>>) -> Result<Option<R>> {
        self.rows(target.into()).await?.into_iter().next().map(R::from_row).transpose()
    }

    pub async fn one<'a, R: FromRow>(self, target: impl Into<Target<'a>>) -> Result<R> {
        self.optional(target).await?.ok_or_else(|| Error::Unexpected("a row is missing".to_owned()))
    }

    async fn change(self, target: Target<'_>) -> Result<u64> {
        in_time(async {
            Ok(match target {
                Target::Database(database) => match database.pool() {
                    Pool::Sqlite(pool) => pool.execute(prepared!(Sqlite, self)).await?.rows_affected(),
                    Pool::Postgres(pool) => pool.execute(prepared!(Postgres, self)).await?.rows_affected(),
                },
                Target::Transaction(transaction) => match &mut transaction.0 {
                    Open::Sqlite(open) => open.execute(prepared!(Sqlite, self)).await?.rows_affected(),
                    Open::Postgres(open) => open.execute(prepared!(Postgres, self)).await?.rows_affected(),
                },
            })
        })
        .await
    }

    async fn rows(self, target: Target<'_>) -> Result<Vec<Row>> {
        let sqlite = |rows: Vec<SqliteRow>| rows.iter().map(sqlite_row).collect();
        let postgres = |rows: Vec<PgRow>| rows.iter().map(postgres_row).collect();
        in_time(async {
            match target {
                Target::Database(database) => match database.pool() {
                    Pool::Sqlite(pool) => sqlite(pool.fetch_all(prepared!(Sqlite, self)).await?),
                    Pool::Postgres(pool) => postgres(pool.fetch_all(prepared!(Postgres, self)).await?),
                },
                Target::Transaction(transaction) => match &mut transaction.0 {
                    Open::Sqlite(open) => sqlite(open.fetch_all(prepared!(Sqlite, self)).await?),
                    Open::Postgres(open) => postgres(open.fetch_all(prepared!(Postgres, self)).await?),
                },
            }
        })
        .await
    }
}

pub(crate) fn sqlite_row(row: &SqliteRow) -> sqlx::Result<Row> {
    let value = |column| {
        Ok(match row.try_get_raw(column)?.type_info().name() {
            "TEXT" => Value::Text(row.try_get(column)?),
            "BLOB" => Value::Blob(row.try_get(column)?),
            _ => Value::Integer(row.try_get(column)?),
        })
    };
    Ok(Row((0..row.len()).map(value).collect::<sqlx::Result<Vec<_>>>()?.into_iter()))
}

pub(crate) fn postgres_row(row: &PgRow) -> sqlx::Result<Row> {
    let value = |column| {
        Ok(match row.try_get_raw(column)?.type_info().name() {
            "INT8" => Value::Integer(row.try_get(column)?),
            "INT4" => row.try_get::<Option<i32>, _>(column)?.into(),
            "BOOL" => row.try_get::<Option<bool>, _>(column)?.into(),
            "BYTEA" => Value::Blob(row.try_get(column)?),
            _ => Value::Text(row.try_get(column)?),
        })
    };
    Ok(Row((0..row.len()).map(value).collect::<sqlx::Result<Vec<_>>>()?.into_iter()))
}
