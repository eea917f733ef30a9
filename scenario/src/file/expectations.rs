//! The `[[expect]]` tables.

use std::time::Instant;

use r6dc_r6::i3::{DacMessage, DcsMessage};
use r6dc_service::Seconds;
use r6dc_swmi::Simulator;
use r6dc_tetrapol::{Address, CellId};
use serde::Deserialize;
use serde_json::{Map, Value};
use toml::Spanned;

use super::{Scenario, ScenarioError, Source};
use crate::expectation::{Expectation, Subject};

const LISTS: [&str; 6] = ["networks", "channels", "calls", "emergencies", "callbacks", "alarms"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ExpectationTable {
    name: Option<String>,
    at: Option<Spanned<f64>>,
    within: Option<Seconds>,
    radio: Option<Spanned<Address>>,
    subscriber: Option<Spanned<Address>>,
    cell: Option<Spanned<CellId>>,
    r6: Option<Spanned<String>>,
    centre: Option<Spanned<String>>,
    is: Option<Spanned<Map<String, Value>>>,
    #[serde(default)]
    never: bool,
    count: Option<Spanned<usize>>,
}

pub(super) fn read(
    tables: Vec<Spanned<ExpectationTable>>,
    source: &Source,
    scenario: &Scenario,
) -> Result<Vec<Expectation>, ScenarioError> {
    if tables.is_empty() {
        return Ok(Vec::new());
    }
    // A misspelt field would make `never` pass, so the fields are held against those of a small sample.
    let mut sample = scenario.network.clone();
    sample.radios.truncate(1);
    sample.radios.iter_mut().for_each(|radio| radio.count = 1);
    let sample = Simulator::new(Instant::now(), &sample);
    tables.into_iter().map(|table| read_one(table, source, scenario, &sample)).collect()
}

fn read_one(
    table: Spanned<ExpectationTable>,
    source: &Source,
    scenario: &Scenario,
    sample: &Simulator,
) -> Result<Expectation, ScenarioError> {
    let (span, table) = (table.span(), table.into_inner());
    let subjects = [
        table.radio.map(|it| (it.span(), Subject::Radio(it.into_inner()))),
        table.subscriber.map(|it| (it.span(), Subject::Subscriber(it.into_inner()))),
        table.cell.map(|it| (it.span(), Subject::Cell(it.into_inner()))),
        table.r6.map(|it| (it.span(), Subject::R6(it.into_inner()))),
        table.centre.map(|it| (it.span(), Subject::Centre(it.into_inner()))),
    ];
    let Ok([(place, subject)]) = <[_; 1]>::try_from(subjects.into_iter().flatten().collect::<Vec<_>>())
    else {
        return Err(
            source.error(span, "an expectation has one of `radio`, `subscriber`, `cell`, `r6` and `centre`")
        );
    };
    let (exists, example) = match &subject {
        Subject::Radio(address) => {
            (scenario.has_radio(*address), sample.radios().next().map(|it| serde_json::json!(it)))
        }
        Subject::R6(name) => {
            (DacMessage::NAMES.iter().chain(DcsMessage::NAMES).any(|known| known == name), None)
        }
        Subject::Centre(list) => (LISTS.contains(&list.as_str()), None),
        subject => (subject.state(sample).is_some(), subject.state(sample)),
    };
    if !exists {
        return Err(source.error(place, format!("there is no {subject}")));
    }
    let (place, fields) = table.is.map_or((span.clone(), Map::new()), |is| (is.span(), is.into_inner()));
    if let Some(Value::Object(known)) = example {
        if fields.is_empty() {
            return Err(source.error(place, "say with `is` what is expected"));
        }
        if let Some(stray) = fields.keys().find(|key| !known.contains_key(*key)) {
            let known: Vec<_> = known.keys().map(String::as_str).collect();
            return Err(
                source.error(place, format!("{subject} has no field `{stray}`; it has {}", known.join(", ")))
            );
        }
    }
    if let Some(count) = &table.count
        && (*count.get_ref() == 0 || table.never || !matches!(subject, Subject::R6(_) | Subject::Centre(_)))
    {
        return Err(
            source.error(count.span(), "`count` is 1 or more, for `r6` or `centre`, and without `never`")
        );
    }
    let from = table.at.map(|at| source.moment(&at, scenario.length)).transpose()?.unwrap_or_default();
    let pattern = Value::Object(fields);
    Ok(Expectation {
        name: table.name.unwrap_or_else(|| {
            format!("{subject} {} {pattern}", if table.never { "is never" } else { "is" })
        }),
        line: source.line(&span),
        window: from..table
            .within
            .map_or(scenario.length, |within| (from + within.get()).min(scenario.length)),
        subject,
        pattern,
        never: table.never,
        count: table.count.map_or(1, Spanned::into_inner),
    })
}
