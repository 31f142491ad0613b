//! Moves the addresses in DWARF along with the code.
//!
//! In DWARF 4, which clang writes for WebAssembly, addresses and lengths have a fixed size everywhere but in the
//! line tables. So those are written anew, and the other sections are mended in place.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use gimli::{AttributeValue, ColumnType, DebugLineOffset, EndianSlice, LineRow, LittleEndian, UnitHeader};
use wasm_encoder::Encode;

use super::module::Module;
use super::offsets::{Offsets, is_dropped};

type Slice<'a> = EndianSlice<'a, LittleEndian>;

/// The sections that change, by name.
pub(super) fn rewrite(module: &Module, offsets: &Offsets) -> Result<HashMap<&'static str, Vec<u8>>> {
    let section = |name: &str| module.custom(name).unwrap_or_default();
    let dwarf = gimli::Dwarf::load(|id| anyhow::Ok(Slice::new(section(id.name()), LittleEndian)))?;
    let mut mender = Mender {
        dwarf: &dwarf,
        offsets,
        old_lines: section(".debug_line"),
        info: section(".debug_info").to_vec(),
        ranges: Lists::new(section(".debug_ranges"), false),
        locations: Lists::new(section(".debug_loc"), true),
        lines: Vec::new(),
    };
    let mut units = dwarf.units();
    while let Some(unit) = units.next()? {
        ensure!(unit.version() <= 4 && unit.address_size() == 4, "it is not DWARF 4; compile with `-gdwarf-4`");
        mender.unit(&unit)?;
    }
    let mut tables = section(".debug_aranges").to_vec();
    mend_address_tables(&mut tables, offsets)?;
    Ok(HashMap::from([
        (".debug_info", mender.info),
        (".debug_line", mender.lines),
        (".debug_ranges", mender.ranges.bytes),
        (".debug_loc", mender.locations.bytes),
        (".debug_aranges", tables),
    ]))
}

fn word(bytes: &mut [u8], at: usize) -> Result<&mut [u8; 4]> {
    bytes.get_mut(at..).and_then(<[u8]>::first_chunk_mut).context("a section ends too early")
}

fn read(bytes: &mut [u8], at: usize) -> Result<u32> {
    word(bytes, at).map(|word| u32::from_le_bytes(*word))
}

fn write(bytes: &mut [u8], at: usize, value: u32) -> Result<()> {
    word(bytes, at).map(|word| *word = value.to_le_bytes())
}

/// What a distance from an address becomes.
fn distance(offsets: &Offsets, base: u32, old: u32) -> u32 {
    match base.checked_add(old) {
        Some(end) if !is_dropped(base) && !is_dropped(old) => offsets.get(end).wrapping_sub(offsets.get(base)),
        _ => old,
    }
}

struct Mender<'a> {
    dwarf: &'a gimli::Dwarf<Slice<'a>>,
    offsets: &'a Offsets,
    old_lines: &'a [u8],
    info: Vec<u8>,
    ranges: Lists,
    locations: Lists,
    lines: Vec<u8>,
}

impl<'a> Mender<'a> {
    fn unit(&mut self, unit: &UnitHeader<Slice<'a>>) -> Result<()> {
        let abbreviations = self.dwarf.abbreviations(unit)?;
        let mut entries = unit.entries_raw(&abbreviations, None)?;
        // The lists count from the unit's own address, which clang states before any list.
        let mut base = 0;
        while !entries.is_empty() {
            let Some(abbreviation) = entries.read_abbreviation()? else { continue };
            let mut low = 0;
            for &specification in abbreviation.attributes() {
                let at = unit.offset().0 + entries.next_offset().0;
                let attribute = entries.read_attribute(specification)?;
                match attribute.value() {
                    AttributeValue::Addr(address) => {
                        if attribute.name() == gimli::DW_AT_low_pc {
                            low = address as u32;
                        }
                        write(&mut self.info, at, self.offsets.get(address as u32))?;
                    }
                    _ if attribute.name() == gimli::DW_AT_high_pc => {
                        ensure!(attribute.form() == gimli::DW_FORM_data4, "a length does not have four bytes");
                        let length = read(&mut self.info, at)?;
                        write(&mut self.info, at, distance(self.offsets, low, length))?;
                    }
                    AttributeValue::RangeListsRef(list) => self.ranges.mend(list.0, base, self.offsets)?,
                    AttributeValue::LocationListsRef(list) => self.locations.mend(list.0, base, self.offsets)?,
                    AttributeValue::DebugLineRef(table) => {
                        write(&mut self.info, at, self.lines.len() as u32)?;
                        self.line_table(table)?;
                    }
                    _ => {}
                }
            }
            if abbreviation.tag() == gimli::DW_TAG_compile_unit {
                base = low;
            }
        }
        Ok(())
    }

    /// Appends a table with the same header and rows.
    fn line_table(&mut self, offset: DebugLineOffset) -> Result<()> {
        let program = self.dwarf.debug_line.program(offset, 4, None, None)?;
        let header = program.header();
        let header_end = offset.0 + header.unit_length() + 4 - header.raw_program_buf().len();
        let start = self.lines.len();
        self.lines.extend_from_slice(&self.old_lines[offset.0..header_end]);

        let initial = LineRow::new(header);
        let mut last = None;
        let mut rows = program.rows();
        while let Some((_, row)) = rows.next_row()? {
            let address = self.offsets.get(row.address() as u32);
            let (before, from) = last.unwrap_or_else(|| {
                self.lines.extend([0, 5, gimli::DW_LNE_set_address.0]);
                self.lines.extend(address.to_le_bytes());
                (initial, address)
            });
            write_row(&mut self.lines, &before, row, address.wrapping_sub(from));
            last = (!row.end_sequence()).then_some((*row, address));
        }
        let length = self.lines.len() - start - 4;
        write(&mut self.lines, start, length as u32)
    }
}

/// Writes the instructions that lead from one row of a line table to the next.
fn write_row(out: &mut Vec<u8>, before: &LineRow, row: &LineRow, advance: u32) {
    let line = |row: &LineRow| row.line().map_or(0, |line| line.get() as i64);
    let column = match row.column() {
        ColumnType::LeftEdge => 0,
        ColumnType::Column(column) => column.get(),
    };
    let mut instruction = |wanted: bool, opcode: gimli::DwLns, operand: Option<&dyn Encode>| {
        if wanted {
            out.push(opcode.0);
            if let Some(operand) = operand {
                operand.encode(out);
            }
        }
    };
    instruction(advance != 0, gimli::DW_LNS_advance_pc, Some(&advance));
    instruction(line(row) != line(before), gimli::DW_LNS_advance_line, Some(&(line(row) - line(before))));
    instruction(row.file_index() != before.file_index(), gimli::DW_LNS_set_file, Some(&row.file_index()));
    instruction(row.column() != before.column(), gimli::DW_LNS_set_column, Some(&column));
    instruction(row.is_stmt() != before.is_stmt(), gimli::DW_LNS_negate_stmt, None);
    instruction(row.prologue_end(), gimli::DW_LNS_set_prologue_end, None);
    instruction(row.epilogue_begin(), gimli::DW_LNS_set_epilogue_begin, None);
    instruction(!row.end_sequence(), gimli::DW_LNS_copy, None);
    if row.end_sequence() {
        out.extend([0, 1, gimli::DW_LNE_end_sequence.0]);
    }
}

/// `.debug_ranges` or `.debug_loc`.
struct Lists {
    bytes: Vec<u8>,
    /// Whether an expression follows each range.
    has_expressions: bool,
    /// The offsets of those that are mended. Several entries can share one.
    mended: HashSet<usize>,
}

impl Lists {
    fn new(bytes: &[u8], has_expressions: bool) -> Self {
        Self { bytes: bytes.to_vec(), has_expressions, mended: HashSet::new() }
    }

    fn mend(&mut self, mut at: usize, mut base: u32, offsets: &Offsets) -> Result<()> {
        if !self.mended.insert(at) {
            return Ok(());
        }
        let bytes = &mut self.bytes;
        loop {
            match (read(bytes, at)?, read(bytes, at + 4)?) {
                (0, 0) => return Ok(()),
                (u32::MAX, address) => {
                    base = address;
                    write(bytes, at + 4, offsets.get(address))?;
                }
                (begin, end) => {
                    write(bytes, at, distance(offsets, base, begin))?;
                    write(bytes, at + 4, distance(offsets, base, end))?;
                    if self.has_expressions {
                        at += 2 + usize::from(read(bytes, at + 8)? as u16);
                    }
                }
            }
            at += 8;
        }
    }
}

/// `.debug_aranges`: for each unit a header of 16 bytes, and pairs of an address and a length.
fn mend_address_tables(bytes: &mut [u8], offsets: &Offsets) -> Result<()> {
    let mut start = 0;
    while start < bytes.len() {
        let end = start + 4 + read(bytes, start)? as usize;
        for at in (start + 16..end).step_by(8) {
            let (address, length) = (read(bytes, at)?, read(bytes, at + 4)?);
            write(bytes, at, offsets.get(address))?;
            write(bytes, at + 4, distance(offsets, address, length))?;
        }
        start = end;
    }
    Ok(())
}
