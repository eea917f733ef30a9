//! The WebSocket handshake. Unlike the framework's, it leaves the TCP socket within reach of the media thread.

use axum::body::Body;
use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use hyper::upgrade::{OnUpgrade, Upgraded};
use hyper_util::rt::TokioIo;
use hyper_util::server::conn::auto::upgrade::downcast;
use r6dc_service::http::Problem;
use tokio::net::TcpStream;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::server::create_response_with_body;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};
use tokio_util::either::Either;

use super::duct::{AudioInlet, Duct, duct};
use super::wire::LONGEST_MESSAGE;

const SUBPROTOCOL: &str = "r6dc";
/// Messages are small, and the buffer is cleared for each read.
const READ_BUFFER: usize = 4096;

pub type Socket = WebSocketStream<Either<Duct, TokioIo<Upgraded>>>;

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

/// Only plain TCP has an inlet. Over anything else, such as TLS, all audio goes through the socket.
pub async fn open(connection: Upgraded) -> (Socket, Option<AudioInlet>) {
    let (stream, already_read, inlet) = match downcast::<TokioIo<TcpStream>>(connection) {
        Ok(parts) => {
            let (duct, inlet) = duct(parts.io.into_inner());
            (Either::Left(duct), parts.read_buf.into(), Some(inlet))
        }
        Err(connection) => (Either::Right(TokioIo::new(connection)), Vec::new(), None),
    };
    let config = WebSocketConfig::default()
        .read_buffer_size(READ_BUFFER)
        .max_message_size(Some(LONGEST_MESSAGE))
        .max_frame_size(Some(LONGEST_MESSAGE));
    (WebSocketStream::from_partially_read(stream, already_read, Role::Server, Some(config)).await, inlet)
}

#[cfg(test)]
mod tests {
    use tokio_tungstenite::tungstenite::client::IntoClientRequest;

    use super::*;

    #[tokio::test]
    async fn plain_tcp_gets_an_inlet_and_a_browser_gets_its_subprotocol() {
        let (report, mut has_inlet) = tokio::sync::mpsc::channel(1);
        let handler = async move |request: Request| {
            let (response, connection) = accept(request)?;
            tokio::spawn(async move { report.send(open(connection.await.unwrap()).await.1.is_some()).await });
            Ok::<_, Problem>(response)
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let router = axum::Router::new().route("/", axum::routing::get(handler));
        tokio::spawn(axum::serve(listener, router).into_future());

        let mut request = format!("ws://{address}/").into_client_request().unwrap();
        request.headers_mut().insert(header::SEC_WEBSOCKET_PROTOCOL, "bearer.x, r6dc".parse().unwrap());
        let (_socket, response) = tokio_tungstenite::connect_async(request).await.unwrap();
        assert_eq!(response.headers()[header::SEC_WEBSOCKET_PROTOCOL], SUBPROTOCOL);
        assert_eq!(has_inlet.recv().await, Some(true));
        assert!(accept(Request::new(Body::empty())).is_err());
    }
}
