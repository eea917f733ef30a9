//! The WebSocket handshake. Unlike the framework's, it leaves the TCP socket within reach of the media thread.

use axum::body::Body;
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use hyper::upgrade::{OnUpgrade, Upgraded};
use hyper_util::rt::TokioIo;
use r6dc_service::http::Problem;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::server::create_response_with_body;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};

use super::duct::{AudioInlet, Duct, duct};
use super::wire::LONGEST_MESSAGE;
use crate::edge::Wire;

const SUBPROTOCOL: &str = "r6dc";
/// Messages are small, and the buffer is cleared for each read.
const READ_BUFFER: usize = 4096;

pub type Socket = WebSocketStream<Duct>;

/// The answer to a handshake, and the connection that follows it.
pub fn accept(mut request: Request) -> Result<(Response, OnUpgrade), Problem> {
    let mut response = create_response_with_body(&request, Body::empty).map_err(|error| {
        Problem::new(StatusCode::BAD_REQUEST, format!("a position is a WebSocket: {error}"))
    })?;
    let offers = request.headers().get_all(header::SEC_WEBSOCKET_PROTOCOL).iter();
    let mut offers = offers.filter_map(|list| list.to_str().ok()).flat_map(|list| list.split(','));
    if offers.any(|offer| offer.trim() == SUBPROTOCOL) {
        response.headers_mut().insert(header::SEC_WEBSOCKET_PROTOCOL, HeaderValue::from_static(SUBPROTOCOL));
    }
    Ok((response, hyper::upgrade::on(&mut request)))
}

/// `None` for a connection that the centre's own listener did not accept.
pub async fn open(connection: Upgraded) -> Option<(Socket, AudioInlet)> {
    let parts = connection.downcast::<TokioIo<Wire>>().ok()?;
    let Wire { stream, seat, .. } = parts.io.into_inner();
    let (duct, inlet) = duct(stream, seat);
    let config = WebSocketConfig::default()
        .read_buffer_size(READ_BUFFER)
        .max_message_size(Some(LONGEST_MESSAGE))
        .max_frame_size(Some(LONGEST_MESSAGE));
    Some((
        WebSocketStream::from_partially_read(duct, parts.read_buf.into(), Role::Server, Some(config)).await,
        inlet,
    ))
}

#[cfg(test)]
mod tests {
    use tokio_tungstenite::tungstenite::client::IntoClientRequest;

    use super::*;

    #[tokio::test]
    async fn a_tls_connection_gets_an_inlet_and_a_browser_gets_its_subprotocol() {
        let (report, mut has_inlet) = tokio::sync::mpsc::channel(1);
        let handler = async move |request: Request| {
            let (response, connection) = accept(request)?;
            tokio::spawn(async move { report.send(open(connection.await.unwrap()).await.is_some()).await });
            Ok::<_, Problem>(response)
        };
        let router = axum::Router::new().route("/", axum::routing::get(handler));
        let port = crate::edge::testing::Port::serve(router, true, Default::default()).await;

        let mut request = "wss://localhost/".into_client_request().unwrap();
        request.headers_mut().insert(header::SEC_WEBSOCKET_PROTOCOL, "bearer.x, r6dc".parse().unwrap());
        let (_socket, response) =
            tokio_tungstenite::client_async(request, port.connect().await).await.unwrap();
        assert_eq!(response.headers()[header::SEC_WEBSOCKET_PROTOCOL], SUBPROTOCOL);
        assert_eq!(has_inlet.recv().await, Some(true));
        assert!(accept(Request::new(Body::empty())).is_err());
    }
}
