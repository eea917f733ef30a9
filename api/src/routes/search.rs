//! Searching the history, and exporting what is found.

use axum::{
    Json,
    body::Body,
    extract::{Query, State},
    http::{StatusCode, header},
    response::IntoResponse,
};
use futures_util::{StreamExt, stream};
use jiff::{
    Timestamp,
    civil::{Date, DateTime},
    tz::TimeZone,
};
use r6dc_service::http::Problem;
use r6dc_store::history::{Csv, Cursor, Entry, Kind, Search, Separator, Words};
use r6dc_tetrapol::Address;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    page::{Page, Paging},
    problems::store_failed,
};
use crate::{
    auth::Caller,
    openapi::{File, PageOf, PageQuery},
};

/// How many entries an export holds in memory.
const EXPORT_PAGE: u16 = 1000;

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(search)).routes(routes!(export))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Wanted {
    /// The earliest start: a date, a local time, or a time with `Z` or an offset.
    #[param(example = "2030-10-27")]
    from: Option<String>,
    /// The start is before this time, or on this date at the latest.
    #[param(example = "2030-10-27T14:30")]
    to: Option<String>,
    /// The IANA time zone of dates and local times, and of an export. UTC if absent.
    #[param(example = "Europe/Paris")]
    tz: Option<String>,
    #[param(inline)]
    kind: Option<Kind>,
    /// The id of a channel, or that of a call for its recordings.
    channel: Option<String>,
    /// A radio that spoke, called, was called, sent or was sent to.
    #[param(value_type = Option<String>, example = "101510001")]
    radio: Option<String>,
    /// Words that must all occur in the text, names or addresses. Case and accents do not count, and four
    /// letters or more also find a word that begins with them.
    #[param(value_type = Option<String>)]
    text: Option<Words>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Format {
    #[param(inline)]
    separator: Option<Separator>,
}

/// Search calls, messages, emergencies and recordings, newest first
#[utoipa::path(
    get, path = "/history", tag = "History",
    params(Wanted, PageQuery),
    responses((status = 200, body = PageOf<Entry>)),
)]
async fn search(
    State(centre): State<Centre>,
    caller: Caller,
    Query(wanted): Query<Wanted>,
    Query(paging): Query<Paging<Cursor>>,
) -> Result<Json<Page<Entry, Cursor>>, Problem> {
    let (limit, (search, _)) = (paging.limit()?, wanted.resolve(&caller)?);
    let found = first_page(&centre, &search, paging.cursor, limit + 1).await?;
    let Json(page) = Page::of(found, limit, |(cursor, _)| *cursor);
    Ok(Json(page.map(|(_, entry)| entry)))
}

/// Export all that a search finds as CSV
///
/// Each row states its time zone. An apostrophe stands before any sign that could start a formula.
#[utoipa::path(
    get, path = "/history/export", tag = "History",
    params(Wanted, Format),
    responses((status = 200, body = File, content_type = "text/csv")),
)]
async fn export(
    State(centre): State<Centre>,
    caller: Caller,
    Query(wanted): Query<Wanted>,
    Query(format): Query<Format>,
) -> Result<impl IntoResponse, Problem> {
    let (search, zone) = wanted.resolve(&caller)?;
    let csv = Csv { zone, separator: format.separator.unwrap_or_default() };
    let first = first_page(&centre, &search, None, EXPORT_PAGE).await?;
    let header = stream::iter([Ok(csv.header())]);
    // A failure breaks the transfer off, so that a part cannot pass for the whole.
    let rows = stream::try_unfold(first, move |page| {
        let (search, csv, database, caller) =
            (search.clone(), csv.clone(), centre.database.clone(), caller.clone());
        async move {
            let Some(&(cursor, _)) = page.last() else { return Ok(None) };
            let rows: String = page.into_iter().map(|(_, entry)| csv.row(entry)).collect();
            tokio::select! {
                next = search.run(&database, Some(cursor), EXPORT_PAGE) => Ok(Some((rows, next?))),
                () = caller.revoked() => Err(axum::BoxError::from("the caller's access has ended")),
            }
        }
    });
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"history.csv\""),
    ];
    Ok((headers, Body::from_stream(header.chain(rows))))
}

/// Finds all that has happened before the request.
async fn first_page(
    centre: &Centre,
    search: &Search,
    cursor: Option<Cursor>,
    limit: u16,
) -> Result<Vec<(Cursor, Entry)>, Problem> {
    centre.store.flush().await.map_err(store_failed)?;
    search.run(&centre.database, cursor, limit).await.map_err(|error| store_failed(error.into()))
}

impl Wanted {
    /// An empty value, as a form sends it, is no condition.
    fn resolve(self, caller: &Caller) -> Result<(Search, TimeZone), Problem> {
        let given = |value: Option<String>| value.filter(|it| !it.trim().is_empty());
        let zone = match given(self.tz) {
            None => TimeZone::UTC,
            Some(name) => {
                TimeZone::get(&name).ok().filter(|zone| zone.iana_name().is_some()).ok_or_else(|| {
                    invalid(format!(
                        "tz: {name:?} is not a time zone known to this machine, such as Europe/Paris"
                    ))
                })?
            }
        };
        let time = |text, edge| given(text).map(|text| instant(&text, &zone, edge)).transpose();
        let (from, to) = (time(self.from, Edge::From)?, time(self.to, Edge::To)?);
        if from.zip(to).is_some_and(|(from, to)| from > to) {
            return Err(invalid("from is later than to"));
        }
        let radio = given(self.radio).map(|text| text.parse::<Address>()).transpose();
        let search = Search {
            from,
            to,
            kind: self.kind,
            channel: given(self.channel),
            radio: radio.map_err(|error| invalid(format!("radio: {error}")))?.map(|it| it.to_string()),
            words: self.text.unwrap_or_default(),
            organisations: caller.organisations().map(|own| own.iter().map(|it| it.get()).collect()),
        };
        Ok((search, zone))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    From,
    To,
}

/// A local time that occurs twice is taken so that the span is the longer.
fn instant(text: &str, zone: &TimeZone, edge: Edge) -> Result<Timestamp, Problem> {
    let text = text.trim();
    // In a query, the + of an offset turns into a space unless it is escaped.
    let with_plus = text.rsplit_once(' ').filter(|(time, _)| time.contains(':'));
    let text = with_plus.map_or_else(|| text.to_owned(), |(time, offset)| format!("{time}+{offset}"));
    let local = || {
        let time: DateTime = match (text.contains([':', 'T', 't', ' ']), edge) {
            (false, Edge::To) => text.parse::<Date>()?.tomorrow()?.into(),
            _ => text.parse()?,
        };
        let time = zone.to_ambiguous_timestamp(time);
        if edge == Edge::To { time.later() } else { time.compatible() }
    };
    text.parse().or_else(|_| local()).map_err(|_| {
        let name = if edge == Edge::To { "to" } else { "from" };
        invalid(format!("{name}: {text:?} is not like 2030-10-27, 2030-10-27T14:30 or 2030-10-27T14:30:00Z"))
    })
}

fn invalid(detail: impl ToString) -> Problem {
    Problem::new(StatusCode::BAD_REQUEST, detail)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_and_local_times_are_in_the_zone_that_is_named() {
        let paris = TimeZone::get("Europe/Paris").unwrap();
        for (text, from, to) in [
            ("2030-10-27", "2030-10-26T22:00:00Z", "2030-10-27T23:00:00Z"),
            ("2030-10-27T02:30", "2030-10-27T00:30:00Z", "2030-10-27T01:30:00Z"),
            ("2030-10-27 14:30", "2030-10-27T13:30:00Z", "2030-10-27T13:30:00Z"),
            ("2030-10-27T02:30:00 02:00", "2030-10-27T00:30:00Z", "2030-10-27T00:30:00Z"),
            ("2030-10-27T02:30:00Z", "2030-10-27T02:30:00Z", "2030-10-27T02:30:00Z"),
        ] {
            let span =
                [Edge::From, Edge::To].map(|edge| instant(text, &paris, edge).ok().map(|it| it.to_string()));
            assert_eq!(span, [Some(from.into()), Some(to.into())], "{text}");
        }
        for text in ["27/10/2030", "2030-02-30", "9999-12-31", "yesterday"] {
            assert!(instant(text, &paris, Edge::To).is_err(), "{text}");
        }
    }
}
