//! From bytes to text.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{BadFile, Place, Remark, code_page, quote};

/// A byte-order mark outranks the encoding that was `asked` for. Every line of the result ends in `\n`.
pub(super) fn decode(
    file: &[u8],
    asked: Option<&str>,
    warnings: &mut Vec<Remark>,
) -> Result<(String, &'static Encoding), BadFile> {
    if file.starts_with(b"\xff\xfe\0\0") || file.starts_with(b"\0\0\xfe\xff") {
        return Err(BadFile::because("the file is UTF-32 text; save it as UTF-8"));
    }
    let (encoding, mark) = match (Encoding::for_bom(file), asked) {
        (Some(marked), _) => marked,
        (None, Some(label)) => (named(label)?, 0),
        (None, None) => (detect(file, warnings)?, 0),
    };
    let text = decode_as(&file[mark..], encoding)?;
    if text.contains('\0') {
        return Err(not_text());
    }
    Ok((text, encoding))
}

fn not_text() -> BadFile {
    BadFile::because("the file is neither CSV text nor an xlsx workbook")
}

fn named(label: &str) -> Result<&'static Encoding, BadFile> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let choices = "utf-8, utf-16le, windows-1252 or windows-1250";
        BadFile::because(format!("{} is not a known encoding; try {choices}", quote(label)))
    })
}

fn detect(file: &[u8], warnings: &mut Vec<Remark>) -> Result<&'static Encoding, BadFile> {
    // In UTF-16, one byte of every digit and Latin letter is zero.
    let zeros = |offset| file.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, 0) if str::from_utf8(file).is_ok() => Ok(UTF_8),
        (0, 0) => {
            code_page::choose(file, warnings).or_else(|it| is_mostly_utf8(file).then_some(UTF_8).ok_or(it))
        }
        (_, odd) if odd > file.len() / 4 => Ok(UTF_16LE),
        (even, _) if even > file.len() / 4 => Ok(UTF_16BE),
        _ => Err(not_text()),
    }
}

/// Then the fault is a stray byte, whose line is the one to name.
fn is_mostly_utf8(file: &[u8]) -> bool {
    let accents = file.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    accents.count() > file.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

pub(super) fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String, BadFile> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or_default();
    let mut text = String::with_capacity(room);
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    if result == DecoderResult::InputEmpty {
        return Ok(text);
    }
    let cause = format!("this is not {} text; save the file again as UTF-8", encoding.name());
    Err(Place::line(1 + text.matches('\n').count()).remark(cause).into())
}
