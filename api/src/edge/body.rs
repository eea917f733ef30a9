//! Bounds on the size of a request's body and on its time. Nothing is read until a route asks for it.

use std::{
    io,
    sync::{Arc, OnceLock},
};

use axum::body::Body;
use futures_util::{StreamExt, stream};
use tokio::time::{Instant, timeout_at};

use super::front::Excess;

/// The body, and the place where it says which bound it broke.
pub(super) fn bounded(body: Body, largest: u64, deadline: Instant) -> (Body, Arc<OnceLock<Excess>>) {
    let broken = Arc::new(OnceLock::new());
    let start = (body.into_data_stream(), 0, broken.clone());
    let chunks = stream::try_unfold(start, move |(mut chunks, read, broken)| async move {
        let excess = match timeout_at(deadline, chunks.next()).await {
            Ok(None) => return Ok(None),
            Ok(Some(chunk)) => {
                let chunk = chunk.map_err(io::Error::other)?;
                let read = read + chunk.len() as u64;
                if read <= largest {
                    return Ok(Some((chunk, (chunks, read, broken))));
                }
                Excess::Size(largest)
            }
            Err(_) => Excess::Time,
        };
        broken.get_or_init(|| excess);
        Err(io::Error::other("the body is over a limit"))
    });
    (Body::from_stream(chunks), broken)
}
