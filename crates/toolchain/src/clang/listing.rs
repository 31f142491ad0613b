//! Finds the models that a package's code declares, so that `smpw inspect` can list them without running it.
//!
//! `SMP_LIST_MODEL` of `smp.h` leaves a pointer to each `smp_model` in a data segment of its own.

use wasmparser::{DataKind, KnownCustom, Name, Operator, Parser, Payload};

use crate::component::Listed;

const SEGMENT: &str = "smp_models";
/// Where `smp_model` has these members.
const NAME: u32 = 4;
const UUID: u32 = 12;
const SERVICE: u32 = 20;

/// The memory that a module starts with: each segment at its address.
struct Memory<'a>(Vec<(u32, &'a [u8])>);

impl<'a> Memory<'a> {
    fn from(&self, address: u32) -> Option<&'a [u8]> {
        let inside = |&(start, bytes): &(u32, &'a [u8])| bytes.get(address.checked_sub(start)? as usize..);
        self.0.iter().filter_map(inside).find(|rest| !rest.is_empty())
    }

    fn text_at(&self, pointer: u32) -> Option<String> {
        let address = u32::from_le_bytes(*self.from(pointer)?.first_chunk()?);
        let text = self.from(address)?.split(|byte| *byte == 0).next()?;
        Some(String::from_utf8_lossy(text).into_owned())
    }

    /// None if its name or its UUID is known only once the code runs.
    fn model(&self, address: u32) -> Option<Listed> {
        let service = self.from(address.checked_add(SERVICE)?)?[0] != 0;
        let name = self.text_at(address + NAME)?.trim_start_matches("::").to_owned();
        Some(Listed { service, name, uuid: self.text_at(address + UUID)?.to_lowercase() })
    }
}

pub(super) fn models(module: &[u8]) -> wasmparser::Result<Vec<Listed>> {
    let mut memory = Memory(Vec::new());
    let mut list = None;
    for payload in Parser::new(0).parse_all(module) {
        match payload? {
            Payload::DataSection(segments) => {
                for segment in segments {
                    let segment = segment?;
                    let DataKind::Active { offset_expr, .. } = segment.kind else { return Ok(Vec::new()) };
                    let Operator::I32Const { value } = offset_expr.get_operators_reader().read()? else {
                        return Ok(Vec::new());
                    };
                    memory.0.push((value as u32, segment.data));
                }
            }
            Payload::CustomSection(section) => {
                let KnownCustom::Name(names) = section.as_known() else { continue };
                for names in names {
                    let Name::Data(segments) = names? else { continue };
                    list = segments.into_iter().flatten().find(|it| it.name == SEGMENT).map(|it| it.index as usize);
                }
            }
            _ => {}
        }
    }
    let pointers = list.and_then(|index| memory.0.get(index)).map_or(&[][..], |(_, bytes)| bytes);
    Ok(pointers.as_chunks().0.iter().filter_map(|pointer| memory.model(u32::from_le_bytes(*pointer))).collect())
}
