//! The routes that press a radio's buttons and change its settings.

use axum::{
    Json,
    extract::{Path, State},
    http::StatusCode,
};
use r6dc_service::http::{JsonBody, Problem};
use r6dc_tetrapol::Address;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Accepted, Api};
use crate::{
    Action, RadioStatus,
    controls::{Call, Control, Datagram, Forward, Message, Move, Periodic, Select, SendPacket, Settings},
};

macro_rules! buttons {
    (plain { $($plain:ident $plain_path:literal $plain_summary:literal $action:ident)* }
     $($name:ident $path:literal $summary:literal $body:ident)*) => {
        $(
            #[utoipa::path(post, path = $plain_path, summary = $plain_summary, responses((status = 202, body = RadioStatus)))]
            async fn $plain(State(api): State<Api>, Path(address): Path<Address>) -> Result<Accepted, Problem> {
                api.act(address, Action::$action).await
            }
        )*
        $(
            #[utoipa::path(
                post, path = $path, summary = $summary, request_body = $body,
                responses((status = 202, body = RadioStatus)),
            )]
            async fn $name(
                State(api): State<Api>,
                Path(address): Path<Address>,
                JsonBody(body): JsonBody<$body>,
            ) -> Result<Accepted, Problem> {
                Ok((StatusCode::ACCEPTED, apply(&api, address, body).await?))
            }
        )*

        pub(super) fn routes() -> OpenApiRouter<Api> {
            OpenApiRouter::new().routes(routes!(set))$(.routes(routes!($plain)))*$(.routes(routes!($name)))*
        }
    };
}

buttons! {
    plain {
        answer "/radios/{address}/answer" "Answer the ringing call" Answer
        hang_up "/radios/{address}/hangup" "Refuse, abandon or end the private call" HangUp
        emergency "/radios/{address}/emergency" "Press the emergency button" Emergency
        call_back "/radios/{address}/callback" "Ask the centre to call" CallBack
    }
    call "/radios/{address}/call" "Place a private call" Call
    message "/radios/{address}/message" "Send a text or a status" Message
    select "/radios/{address}/select" "Select a group communication" Select
    travel "/radios/{address}/move" "Move the radio" Move
    forward "/radios/{address}/forward" "Forward its calls" Forward
    datagram "/radios/{address}/datagram" "Send a short datagram" Datagram
    packet "/radios/{address}/packet" "Send a packet to the network" SendPacket
    periodic "/radios/{address}/periodic" "Send its position periodically" Periodic
}

/// Change a radio's settings
#[utoipa::path(patch, path = "/radios/{address}", request_body = Settings, responses((status = 200, body = RadioStatus)))]
async fn set(
    State(api): State<Api>,
    Path(address): Path<Address>,
    JsonBody(settings): JsonBody<Settings>,
) -> Result<Json<RadioStatus>, Problem> {
    apply(&api, address, settings).await
}

async fn apply(api: &Api, address: Address, control: impl Control) -> Result<Json<RadioStatus>, Problem> {
    let actions =
        control.actions().map_err(|detail| Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail))?;
    let status = api.simulator.ask(move |simulator, now| {
        actions.into_iter().try_for_each(|action| simulator.handle_action(now, address, action))?;
        simulator.radio(address)
    });
    Ok(Json(status.await??))
}
