//! What can be wrong with received bytes.

use std::{fmt, io};

use super::MAX_FRAME;
use crate::i3::{CallReference, Cause, GateId};

/// A fault after which the stream cannot go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    #[error("an I3 frame of {0} bytes is over the limit of {MAX_FRAME}")]
    Oversized(usize),
    #[error("an I3 frame is empty")]
    Empty,
    #[error("the connection closed in the middle of an I3 frame")]
    Truncated,
    #[error("{0} cannot be sent: one of its elements is over 65535 bytes")]
    ElementTooLong(&'static str),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A whole frame that holds no usable message. The stream goes on.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}: {fault}", name.unwrap_or("I3 message"))]
#[non_exhaustive]
pub struct BadMessage {
    pub name: Option<&'static str>,
    pub gate: Option<GateId>,
    pub reference: Option<CallReference>,
    pub fault: MessageFault,
}

impl BadMessage {
    pub fn is_unknown(&self) -> bool {
        matches!(self.fault, MessageFault::UnknownCode(_))
    }

    /// What a DAC answers to it (5.3).
    pub fn cause(&self) -> Cause {
        if self.is_unknown() { Cause::RequestNotSupported } else { Cause::BadParameter }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum MessageFault {
    #[error("code {0:#04x} is unknown")]
    UnknownCode(u8),
    #[error(transparent)]
    BadElement(#[from] BadElement),
}

/// An element that is missing, cut short or out of range.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BadElement {
    /// Outermost first.
    path: Vec<&'static str>,
    problem: String,
    /// The value is well formed, and may be one of a later version.
    pub(super) unknown: bool,
}

impl BadElement {
    pub(super) fn new(problem: impl ToString) -> Self {
        Self { path: Vec::new(), problem: problem.to_string(), unknown: false }
    }

    pub(super) fn unknown(problem: impl ToString) -> Self {
        Self { unknown: true, ..Self::new(problem) }
    }

    pub(super) fn within(mut self, element: &'static str) -> Self {
        self.path.insert(0, element);
        self
    }
}

impl fmt::Display for BadElement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "{}: ", self.path.join("."))?;
        }
        f.write_str(&self.problem)
    }
}

impl std::error::Error for BadElement {}
