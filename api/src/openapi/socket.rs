//! The description of the position socket.

use utoipa::OpenApi;

use crate::position::{ClientText, ServerText};

#[derive(OpenApi)]
#[openapi(paths(open), components(schemas(ClientText, ServerText)))]
pub(super) struct Socket;

/// Open the WebSocket of one dispatcher position
///
/// The client's text messages are of the schema `PositionRequest`, and the centre's of `PositionNotice`. The id of a
/// private call or an intercom works as a channel id. A client that cannot set `Authorization` offers the subprotocols
/// `r6dc` and `bearer.TOKEN`.
///
/// A binary message is one 20 ms frame: a 32-bit counter, then 160 samples of 16 bits at 8 kHz, all little-endian.
/// Audio to the centre is mono. Audio from it is interleaved stereo, with the selected channels on the left and the
/// rest on the right, and is sent only while there is some.
#[utoipa::path(
    get, path = "/position", tag = "Positions",
    params(("name" = Option<String>, Query, max_length = 64, description = "What colleagues and recordings call it.")),
    responses((status = 101, description = "The socket is open, and carries these messages.", body = Exchange)),
)]
#[expect(dead_code, reason = "`position::route` serves it")]
fn open() {}

/// The text messages of the position socket, in either direction.
#[derive(utoipa::ToSchema)]
#[serde(untagged)]
#[schema(as = PositionMessage)]
#[expect(dead_code, reason = "it describes; it is never built")]
enum Exchange {
    Request(ClientText),
    Notice(ServerText),
}
