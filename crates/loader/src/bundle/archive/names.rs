//! The names of a zip's entries, which older archivers and Windows do not write in UTF-8.

use std::borrow::Cow;

use rawzip::{ZipFileHeaderRecord, extra_fields::ExtraFieldId};

/// The upper half of IBM's code page 437, which is the zip format's own (APPNOTE, appendix D).
const UPPER_HALF: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                          └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

/// The name in Info-ZIP's field for Unicode; else the bytes as UTF-8, which many write without saying so; else as code page 437.
pub(super) fn of<'a>(entry: &ZipFileHeaderRecord<'a>) -> Cow<'a, str> {
    let bytes = entry.file_path().as_bytes();
    // After its version, the field has the checksum of the name that it stands for (APPNOTE 4.6.9).
    let mut fields = entry.extra_fields().filter(|(id, _)| *id == ExtraFieldId::INFO_ZIP_UNICODE_PATH);
    let stated =
        fields.find_map(|(_, field)| field.strip_prefix(&[1])?.strip_prefix(&rawzip::crc32(bytes).to_le_bytes()));
    if let Some(name) = stated.and_then(|name| str::from_utf8(name).ok()).filter(|name| !name.is_empty()) {
        return name.to_owned().into();
    }
    let letter =
        |byte: &u8| byte.checked_sub(128).and_then(|at| UPPER_HALF.chars().nth(at.into())).unwrap_or((*byte).into());
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(letter).collect(), Cow::from)
}
