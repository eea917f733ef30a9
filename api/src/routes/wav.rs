//! Streams recorded audio, whole or by a range of bytes (RFC 9110, section 14).

use std::{io, ops::Range, sync::Arc};

use axum::{
    body::Body,
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, stream};
use r6dc_recorder::Audio;
use r6dc_service::http::Problem;

const CHUNK_BYTES: u64 = 256 * 1024;

pub(super) struct Wav {
    pub audio: Audio,
    /// To save it under, without the extension.
    pub name: String,
    /// Given only for audio that will never change.
    pub sha256: Option<String>,
    pub location: Option<String>,
}

impl Wav {
    pub fn answer(self, request: &HeaderMap) -> Response {
        let size = self.audio.size();
        let tag = self.sha256.map(|hash| format!("\"{hash}\""));
        let is_unchanged =
            request.get(header::IF_RANGE).is_none_or(|seen| tag.as_ref().is_some_and(|tag| tag == seen));
        let wanted = request.get(header::RANGE).filter(|_| is_unchanged);
        let range = wanted.and_then(|value| parse_range(value.to_str().ok()?, size));
        if range.as_ref().is_some_and(Range::is_empty) {
            let problem =
                Problem::new(StatusCode::RANGE_NOT_SATISFIABLE, format!("the audio has {size} bytes"));
            return ([(header::CONTENT_RANGE, format!("bytes */{size}"))], problem).into_response();
        }
        let status = if range.is_some() { StatusCode::PARTIAL_CONTENT } else { StatusCode::OK };
        let content_range =
            range.as_ref().map(|range| format!("bytes {}-{}/{size}", range.start, range.end - 1));
        let Range { start, end } = range.unwrap_or(0..size);
        let name = self.name.replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-', "_");
        let headers: HeaderMap = [
            (header::CONTENT_TYPE, Some("audio/wav".to_owned())),
            (header::CONTENT_LENGTH, Some((end - start).to_string())),
            (header::CONTENT_DISPOSITION, Some(format!("inline; filename=\"{name}.wav\""))),
            (header::ACCEPT_RANGES, Some("bytes".to_owned())),
            (header::CONTENT_RANGE, content_range),
            (header::CONTENT_LOCATION, self.location),
            (header::ETAG, tag),
        ]
        .into_iter()
        .filter_map(|(name, value)| Some((name, HeaderValue::try_from(value?).ok()?)))
        .collect();
        let audio = Arc::new(self.audio);
        let chunks = stream::iter((start..end).step_by(CHUNK_BYTES as usize)).then(move |at| {
            let audio = audio.clone();
            async move {
                let read = tokio::task::spawn_blocking(move || audio.read(at..end.min(at + CHUNK_BYTES)));
                read.await.map_err(io::Error::from)?
            }
        });
        (status, headers, Body::from_stream(chunks)).into_response()
    }
}

/// `None` for a header that is ignored, as one with several ranges may be. Empty if it lies past the end.
fn parse_range(header: &str, size: u64) -> Option<Range<u64>> {
    let number = |text: &str| text.parse::<u64>().ok();
    match header.strip_prefix("bytes=")?.trim().split_once('-')? {
        ("", length) => Some(size.saturating_sub(number(length)?)..size),
        (first, "") => Some(number(first)?..size),
        (first, last) => {
            let (first, last) = (number(first)?, number(last)?);
            (first <= last).then(|| first..size.min(last.saturating_add(1)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_cut_to_the_audio_or_ignored() {
        for (header, range) in
            [("0-0", 0..1), ("10-", 10..100), ("-10", 90..100), ("-500", 0..100), ("90-500", 90..100)]
        {
            assert_eq!(parse_range(&format!("bytes={header}"), 100), Some(range), "{header}");
        }
        for past_the_end in ["bytes=100-", "bytes=200-18446744073709551615", "bytes=-0"] {
            assert!(parse_range(past_the_end, 100).unwrap().is_empty(), "{past_the_end}");
        }
        for ignored in ["bytes=5-1", "bytes=0-1,5-6", "bytes=-", "bytes=a-b", "seconds=0-1", ""] {
            assert_eq!(parse_range(ignored, 100), None, "{ignored}");
        }
    }
}
