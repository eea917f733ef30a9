//! The events about fleet data.

use std::collections::BTreeMap;

use r6dc_tetrapol::{Address, OrganisationId, Scope};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{Entry, Roster, StatusTable, Unit, roster::differences, units::Units};

/// More changes than this are told in one event, so that an import does not flood every console.
const MOST_TOLD_SINGLY: usize = 100;

/// A change of fleet data.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[serde(tag = "type")]
#[non_exhaustive]
pub enum FleetEvent {
    #[serde(rename = "directory.updated")]
    DirectoryUpdated { entry: Entry },
    #[serde(rename = "directory.removed")]
    DirectoryRemoved { entry: Entry },
    /// Many entries have changed: read the directory again.
    #[serde(rename = "directory.replaced")]
    DirectoryReplaced,
    #[serde(rename = "status_table.updated")]
    StatusTableUpdated { table: StatusTable },
    #[serde(rename = "status_table.removed")]
    StatusTableRemoved { organisation: OrganisationId },
    #[serde(rename = "unit.updated")]
    UnitUpdated { unit: Unit },
    #[serde(rename = "unit.removed")]
    UnitRemoved { address: Address },
    /// Many units have changed: read them again.
    #[serde(rename = "unit.replaced")]
    UnitsReplaced,
}

/// An event, and who may see it.
pub(crate) type Scoped = (FleetEvent, Scope);

impl FleetEvent {
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::DirectoryUpdated { .. } => "directory.updated",
            Self::DirectoryRemoved { .. } => "directory.removed",
            Self::DirectoryReplaced => "directory.replaced",
            Self::StatusTableUpdated { .. } => "status_table.updated",
            Self::StatusTableRemoved { .. } => "status_table.removed",
            Self::UnitUpdated { .. } => "unit.updated",
            Self::UnitRemoved { .. } => "unit.removed",
            Self::UnitsReplaced => "unit.replaced",
        }
    }
}

/// What leaves an organisation is removed for it, and then updated for its new one.
pub(crate) fn of_unit(before: Option<&Unit>, after: Option<&Unit>) -> impl Iterator<Item = Scoped> + use<> {
    let left = before.filter(|before| after.is_none_or(|after| !before.scope.is_within(&after.scope)));
    let removed = left.map(|it| (FleetEvent::UnitRemoved { address: it.address }, it.scope.clone()));
    removed
        .into_iter()
        .chain(after.map(|it| (FleetEvent::UnitUpdated { unit: it.clone() }, it.scope.clone())))
}

pub(crate) fn of_roster(before: &Roster, after: &Roster, units: &Units) -> Vec<Scoped> {
    let tables = differences(&before.tables, &after.tables).map(|(&organisation, _, table)| match table {
        Some(table) => (FleetEvent::StatusTableUpdated { table: table.clone() }, organisation.into()),
        None => (FleetEvent::StatusTableRemoved { organisation }, organisation.into()),
    });
    let entries = differences(&before.entries, &after.entries).flat_map(|(key, old, new)| {
        let (old_scope, scope) = (before.scope(key), after.scope(key));
        let left = old.filter(|_| new.is_none() || !old_scope.is_within(&scope));
        let removed = left.map(|it| (FleetEvent::DirectoryRemoved { entry: Entry::new(key, it) }, old_scope));
        let updated = new.map(|it| (FleetEvent::DirectoryUpdated { entry: Entry::new(key, it) }, scope));
        removed.into_iter().chain(updated)
    });
    let board = |roster| units.all(roster, None).map(|unit| (unit.address, unit)).collect::<BTreeMap<_, _>>();
    let (old_board, new_board) = (board(before), board(after));
    let units = differences(&old_board, &new_board).flat_map(|(_, old, new)| of_unit(old, new));
    let entries = few_or(entries.collect(), FleetEvent::DirectoryReplaced);
    tables.chain(entries).chain(few_or(units.collect(), FleetEvent::UnitsReplaced)).collect()
}

fn few_or(events: Vec<Scoped>, summary: FleetEvent) -> Vec<Scoped> {
    if events.len() <= MOST_TOLD_SINGLY {
        return events;
    }
    vec![(summary, events.iter().flat_map(|(_, scope)| scope.iter()).collect())]
}
