//! What an organisation's status codes mean. The network carries only the number.

use r6dc_tetrapol::OrganisationId;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Alias, Error};

/// What a status means for dispatch. A board takes its colour and icon from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = StatusCategory)]
#[non_exhaustive]
pub enum Category {
    Available,
    EnRoute,
    OnScene,
    Busy,
    Unavailable,
    /// The unit needs attention now.
    Urgent,
    /// The unit joins the queue of requests to talk, and keeps the status that it had.
    RequestToTalk,
    Other,
}

/// One row of a status table.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StatusCode {
    #[schema(maximum = 255)]
    pub code: u8,
    pub label: Alias,
    pub category: Category,
}

/// The status codes of one organisation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StatusTable {
    pub organisation: OrganisationId,
    /// Of the organisation. An import accepts it in place of the number.
    pub name: Alias,
    /// In rising order.
    pub codes: Vec<StatusCode>,
}

/// A status table to store.
#[derive(Debug, Clone, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"name": "Fire", "codes": [
    {"code": 3, "label": "Turning out", "category": "en_route"},
    {"code": 7, "label": "Request to talk", "category": "request_to_talk"},
]})))]
pub struct NewStatusTable {
    pub name: Alias,
    /// Each code stands once.
    #[schema(max_items = 256)]
    pub codes: Vec<StatusCode>,
}

impl StatusTable {
    pub(crate) fn new(organisation: OrganisationId, new: NewStatusTable) -> Result<Self, Error> {
        let NewStatusTable { name, mut codes } = new;
        codes.sort_by_key(|it| it.code);
        match codes.windows(2).find(|pair| pair[0].code == pair[1].code) {
            Some(pair) => Err(Error::Invalid(format!("the code {} is used twice", pair[0].code))),
            None => Ok(Self { organisation, name, codes }),
        }
    }

    pub(crate) fn meaning(&self, code: u8) -> Option<&StatusCode> {
        self.codes.iter().find(|it| it.code == code)
    }
}
