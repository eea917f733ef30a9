//! What the configuration puts into a new database.

use std::collections::BTreeMap;

use r6dc_service::config::{ConfigError, check_unique};
use r6dc_tetrapol::Address;

use crate::{Alias, Details, Key, NewStatusTable, Roster, StatusTable, Within};

/// The `[[status_table]]` and `[aliases]` sections as a roster. `aliases` go by address as it is written.
pub fn seed(tables: &[StatusTable], aliases: &BTreeMap<String, Alias>) -> Result<Roster, ConfigError> {
    check_unique("status_table.organisation", tables.iter().map(|it| it.organisation))?;
    let mut roster = Roster::default();
    for StatusTable { organisation, name, codes } in tables.iter().cloned() {
        let stored = roster.put_status_table(organisation, NewStatusTable { name, codes }, &Within::ALL);
        stored.map_err(|error| ConfigError::invalid("status_table.codes", error.to_string()))?;
    }
    for (written, alias) in aliases {
        let invalid = |problem: String| ConfigError::invalid(format!("aliases.{written}"), problem);
        let address = written.parse::<Address>().map_err(|error| invalid(error.to_string()))?;
        let details = Details { alias: alias.clone(), organisation: None };
        if roster.entries.insert(Key::Radio(address), details).is_some() {
            return Err(invalid(format!("{address} is used twice; each must be different")));
        }
    }
    Ok(roster)
}
