//! Shapes that many routes share.
#![expect(dead_code, reason = "these types describe; they are never built")]

use utoipa::{IntoParams, IntoResponses, ToSchema};

/// One page of a list.
#[derive(ToSchema)]
pub(crate) struct PageOf<Item> {
    items: Vec<Item>,
    /// The `cursor` of the next page. Null on the last.
    next: Option<String>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct PageQuery {
    /// The `next` of the page before.
    cursor: Option<String>,
    /// The most items to give. A page never holds more than 1000.
    #[param(minimum = 1, default = 100, format = "uint64")]
    limit: Option<u64>,
}

/// The bytes of a file.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
pub(crate) struct File(Vec<u8>);

#[derive(IntoResponses)]
pub(crate) enum WavAnswer {
    /// The audio: 8 kHz, 16 bits, mono.
    #[response(status = 200, content_type = "audio/wav")]
    Whole(#[to_schema] File),
    /// The bytes that `Range` asked for.
    #[response(status = 206, content_type = "audio/wav")]
    Part(#[to_schema] File),
}

/// An error (RFC 9457).
#[derive(ToSchema)]
#[schema(examples(json!({
    "type": "about:blank", "title": "Not Found", "status": 404,
    "detail": "there is no call-12", "code": "not_found", "retry": false
})))]
pub(super) struct Problem {
    r#type: String,
    title: String,
    #[schema(minimum = 400, maximum = 599)]
    status: u16,
    /// The cause in plain words.
    detail: String,
    /// The cause for programs, such as `invalid`, `not_found`, `conflict`, `unavailable`, or a cause of R6.
    code: String,
    /// Whether the same request may succeed later.
    retry: bool,
}
