//! The command octet of a link frame.

const POLL: u8 = 0x10;

/// `nr` and `ns` are N(R) and N(S), modulo 8. Unnumbered commands are sent with the poll bit clear, and
/// read whatever it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    I { nr: u8, ns: u8, poll: bool },
    Rr { nr: u8, poll: bool },
    Rnr { nr: u8, poll: bool },
    Rej { nr: u8, poll: bool },
    Dach { sequence: u8, retry: bool },
    Ui,
    Snrm,
    Ua,
    Disc,
    Dm,
    UiVch,
    UiCd,
    Other(u8),
}

impl From<u8> for Command {
    fn from(octet: u8) -> Self {
        let (nr, poll) = (octet >> 5, octet & POLL != 0);
        match (octet & 0x0F, octet & !POLL) {
            _ if octet & 1 == 0 => Self::I { nr, ns: (octet >> 1) & 7, poll },
            (0x01, _) => Self::Rr { nr, poll },
            (0x05, _) => Self::Rnr { nr, poll },
            (0x09, _) => Self::Rej { nr, poll },
            (0x0D, _) => Self::Dach { sequence: nr, retry: poll },
            (_, 0x03) => Self::Ui,
            (_, 0x83) => Self::Snrm,
            (_, 0x63) => Self::Ua,
            (_, 0x43) => Self::Disc,
            (_, 0x0F) => Self::Dm,
            _ if octet == 0xC3 => Self::UiVch,
            _ if octet == 0xA3 => Self::UiCd,
            _ => Self::Other(octet),
        }
    }
}

impl From<Command> for u8 {
    fn from(command: Command) -> Self {
        let numbered = |number: u8, flag: bool, code: u8| (number << 5) | (u8::from(flag) * POLL) | code;
        match command {
            Command::I { nr, ns, poll } => numbered(nr, poll, (ns & 7) << 1),
            Command::Rr { nr, poll } => numbered(nr, poll, 0x01),
            Command::Rnr { nr, poll } => numbered(nr, poll, 0x05),
            Command::Rej { nr, poll } => numbered(nr, poll, 0x09),
            Command::Dach { sequence, retry } => numbered(sequence, retry, 0x0D),
            Command::Ui => 0x03,
            Command::Snrm => 0x83,
            Command::Ua => 0x63,
            Command::Disc => 0x43,
            Command::Dm => 0x0F,
            Command::UiVch => 0xC3,
            Command::UiCd => 0xA3,
            Command::Other(octet) => octet,
        }
    }
}
