//! Streams of server-sent events. Whatever is ready goes in one write, since each write costs more than its events.

use std::{convert::Infallible, fmt::Write, time::Duration};

use axum::{body::Body, http::header, response::IntoResponse};
use futures_util::{Stream, StreamExt, future::poll_immediate, stream};
use tokio::time::{sleep, timeout};

const HEARTBEAT: Duration = Duration::from_secs(1);
const COMMENT: &str = ":\n\n";
/// The rest after a write doubles from the first to the second for as long as events are waiting at its end. An
/// event after a lull does not wait.
const SHORTEST_REST: Duration = Duration::from_millis(5);
const LONGEST_REST: Duration = Duration::from_millis(50);
const MOST_AT_ONCE: usize = 64;
/// The most that an event takes beside its JSON.
const FRAMING: usize = 33;

/// `json` must be on one line, as serde writes it.
pub(super) fn write_event(text: &mut String, id: Option<i64>, json: &str) {
    text.reserve(json.len() + FRAMING);
    if let Some(id) = id {
        _ = writeln!(text, "id: {id}");
    }
    text.extend(["data: ", json, "\n\n"]);
}

/// `write` adds each item to the text, with [`write_event`].
pub(super) fn server_sent<T: Send + 'static>(
    items: impl Stream<Item = T> + Send + 'static,
    write: impl Fn(&mut String, &T) + Send + 'static,
) -> impl IntoResponse {
    // The last header asks a proxy not to hold events back.
    let headers = [
        (header::CONTENT_TYPE.as_str(), "text/event-stream"),
        (header::CACHE_CONTROL.as_str(), "no-cache"),
        ("x-accel-buffering", "no"),
    ];
    (headers, Body::from_stream(writes(items, write).map(Ok::<_, Infallible>)))
}

fn writes<T>(items: impl Stream<Item = T>, write: impl Fn(&mut String, &T)) -> impl Stream<Item = String> {
    let start = (Box::pin(items.ready_chunks(MOST_AT_ONCE)), write, Duration::ZERO);
    let writes = stream::unfold(start, async |(mut batches, write, rest)| {
        if !rest.is_zero() {
            sleep(rest).await;
        }
        let (batch, rest) = match poll_immediate(batches.next()).await {
            Some(batch) => (batch?, (2 * rest).clamp(SHORTEST_REST, LONGEST_REST)),
            None => match timeout(HEARTBEAT, batches.next()).await {
                Ok(batch) => (batch?, SHORTEST_REST),
                Err(_) => return Some((COMMENT.to_owned(), (batches, write, Duration::ZERO))),
            },
        };
        let mut text = String::new();
        batch.iter().for_each(|item| write(&mut text, item));
        let is_behind = batch.len() == MOST_AT_ONCE;
        Some((text, (batches, write, if is_behind { Duration::ZERO } else { rest })))
    });
    // So that the client knows at once that it is listening.
    stream::iter([COMMENT.to_owned()]).chain(writes)
}

#[cfg(test)]
mod tests {
    use tokio::time::Instant;

    use super::*;

    /// Each write, with its time in milliseconds, of events that come after these pauses.
    async fn written(pauses: Vec<u64>) -> Vec<(u128, String)> {
        let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel();
        tokio::spawn(async move {
            for (id, pause) in (1..).zip(pauses) {
                if pause > 0 {
                    sleep(Duration::from_millis(pause)).await;
                }
                sender.send(id).unwrap();
            }
        });
        let (items, start) = (stream::poll_fn(move |context| receiver.poll_recv(context)), Instant::now());
        let writes = writes(items, |text, id| write_event(text, Some(*id), "{}"));
        writes.map(|text| (start.elapsed().as_millis(), text)).collect().await
    }

    #[tokio::test(start_paused = true)]
    async fn an_event_after_a_lull_goes_at_once_and_those_close_behind_it_share_a_write() {
        let events = |ids: &[u8]| ids.iter().map(|id| format!("id: {id}\ndata: {{}}\n\n")).collect();
        let expected = [
            (0, COMMENT.to_owned()),
            (5, events(&[1])),
            (10, events(&[2, 3])),
            (1020, COMMENT.to_owned()),
            (1509, events(&[4])),
        ];
        assert_eq!(written(vec![5, 2, 2, 1500]).await, expected);
    }

    #[tokio::test(start_paused = true)]
    async fn a_busy_stream_is_written_twenty_times_a_second() {
        let times: Vec<_> = written(vec![3; 1000]).await.into_iter().map(|(time, _)| time).collect();
        assert!(times.len() < 70, "{} writes in 3 s", times.len());
        assert!(times.windows(2).all(|pair| pair[1] - pair[0] <= 50), "{times:?}");
    }

    #[tokio::test(start_paused = true)]
    async fn a_backlog_is_not_paced() {
        let writes = written(vec![0; 5000]).await;
        assert_eq!(writes.iter().map(|(_, text)| text.matches("data:").count()).sum::<usize>(), 5000);
        assert!(writes.iter().all(|(time, _)| *time <= SHORTEST_REST.as_millis()), "{:?}", writes.last());
    }
}
