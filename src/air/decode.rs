//! `r6dc air decode`: bits in, one line of JSON for each message out.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, ErrorKind, Read, Write},
};

use anyhow::{Context, Result, bail};
use r6dc_air::monitor::{ChannelKind, Monitor};

use super::{
    advice::Adviser,
    input::{self, FORMS, Form, Unpacker},
    line, note,
};
use crate::cli::{Channel, DecodeArguments};

const BUFFER: usize = 64 * 1024;

impl From<Channel> for ChannelKind {
    fn from(channel: Channel) -> Self {
        match channel {
            Channel::Cch => Self::Control,
            Channel::Tch => Self::Traffic,
        }
    }
}

pub fn run(arguments: &DecodeArguments) -> Result<()> {
    let is_stdin = arguments.file.as_os_str() == "-";
    let name = if is_stdin { "standard input".into() } else { arguments.file.display().to_string() };
    let unreadable = || format!("cannot read {name}");
    let source: Box<dyn Read> = if is_stdin {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(&arguments.file).with_context(unreadable)?)
    };
    let output = BufWriter::with_capacity(BUFFER, io::stdout().lock());
    match decode(BufReader::with_capacity(BUFFER, source), output, arguments) {
        Ok(()) => Ok(()),
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        Err(Failure::Output(error)) => Err(error).context("cannot write the output"),
        Err(Failure::Input(error)) => Err(error).with_context(unreadable),
    }
}

enum Failure {
    Input(anyhow::Error),
    Output(io::Error),
}

impl<E: Into<anyhow::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Input(error.into())
    }
}

fn decode(
    mut input: impl BufRead,
    mut output: impl Write,
    arguments: &DecodeArguments,
) -> Result<(), Failure> {
    let zeros = skip_zeros(&mut input)?;
    let mut sample = Vec::new();
    input.by_ref().take(input::SAMPLE as u64).read_to_end(&mut sample)?;
    if sample.is_empty() && zeros == 0 {
        note("the input is empty");
        return Ok(());
    }
    let mut attempts: Vec<_> =
        Form::candidates(&sample).into_iter().map(|form| Attempt::new(form, zeros, arguments)).collect();

    let mut input = sample.chain(input);
    loop {
        let piece = input.fill_buf()?;
        let mut result = Ok(());
        for attempt in &mut attempts {
            result = attempt.push(piece);
            if piece.is_empty() || result.is_err() {
                attempt.finish();
            }
            attempt.print(&mut output).map_err(Failure::Output)?;
        }
        // The next read may wait, so nothing stays behind.
        output.flush().map_err(Failure::Output)?;
        if let Some(index) = attempts.iter().position(Attempt::has_heard) {
            attempts.swap(0, index);
            attempts.truncate(1);
        }
        result?;
        match piece.len() {
            0 => return Ok(explain_silence(&attempts, &sample, arguments.channel)?),
            length => input.consume(length),
        }
    }
}

/// Zeros say nothing about the form of the input, and hold no frame.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<u64> {
    let mut skipped = 0;
    loop {
        let zeros = input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(skipped);
        }
        input.consume(zeros);
        skipped += zeros as u64;
    }
}

/// Decodes the input as one of the forms that it may have.
struct Attempt {
    unpacker: Unpacker,
    bits: Vec<u8>,
    monitor: Monitor,
    adviser: Adviser,
    has_printed: bool,
}

impl Attempt {
    /// `zeros` bytes came before the first piece.
    fn new(form: Form, zeros: u64, arguments: &DecodeArguments) -> Self {
        let mut attempt = Self {
            unpacker: Unpacker::new(form, zeros),
            bits: Vec::new(),
            monitor: Monitor::new(arguments.band, arguments.channel.into()),
            adviser: Adviser::new(arguments),
            has_printed: false,
        };
        // They may begin the first frame, and they count towards each frame's place.
        let mut bits = zeros.saturating_mul(form.bits_in_a_zero());
        while bits > 0 {
            let count = bits.min(1024);
            attempt.monitor.push(&[0; 1024][..count as usize]);
            bits -= count;
        }
        attempt
    }

    fn push(&mut self, piece: &[u8]) -> Result<()> {
        self.bits.clear();
        let result = self.unpacker.unpack(piece, &mut self.bits);
        self.monitor.push(&self.bits);
        self.adviser.push(&self.bits);
        result
    }

    fn finish(&mut self) {
        self.monitor.finish();
        self.adviser.finish();
    }

    fn print(&mut self, output: &mut impl Write) -> io::Result<()> {
        while let Some(message) = self.monitor.poll() {
            self.has_printed = true;
            line::write(output, &message)?;
        }
        Ok(())
    }

    fn has_heard(&self) -> bool {
        self.has_printed || self.adviser.has_heard()
    }
}

/// Says why nothing was printed. A channel with nothing on it is no error.
fn explain_silence(attempts: &[Attempt], sample: &[u8], channel: Channel) -> Result<()> {
    if attempts.iter().any(|attempt| attempt.has_printed || attempt.adviser.has_advised()) {
        return Ok(());
    }
    let statistics = attempts.iter().map(|attempt| attempt.monitor.statistics());
    let (frames, bits) = statistics.map(|counts| (counts.good_frames, counts.bits)).max().unwrap_or_default();
    match (frames, input::foreign_kind(sample)) {
        (0, Some(kind)) => bail!(kind),
        (0, None) if attempts.len() > 1 => note(format_args!(
            "no TETRAPOL frame was found in the input, read as packed bits of either order; {FORMS}"
        )),
        (0, None) => note(format_args!("no TETRAPOL frame was found in {bits} bits")),
        _ if channel == Channel::Cch => note(format_args!(
            "{frames} frames were read, but no message; a control channel has a D_SYSTEM_INFO every 100 frames"
        )),
        _ => note(format_args!("{frames} frames were read, but no message")),
    }
    Ok(())
}
