//! The lowering of exceptions moves code, and DWARF must move with it.

use std::fs;
use std::path::Path;

use gimli::{EndianSlice, LittleEndian};
use smpw_toolchain::Clang;
use wasmparser::{Operator, Parser, Payload};

/// Each `HERE` is a call whose argument tells its line. Before each stand calls and handlers, which grow.
const SOURCE: &str = r#"
#define HERE Mark(7000000 + __LINE__)
volatile int seen;
[[gnu::noinline]] void Mark(int line) { if ((seen = line) < 0) throw line; }
struct Guard { ~Guard() { seen = 0; } };
[[gnu::always_inline]] static inline void Inlined(int count) {
    for (int round = 0; round < count; round++) Mark(round);
    HERE;
}
[[gnu::noinline]] void Outer(int count) {
    Guard guard;
    HERE;
    try {
        Inlined(count);
        HERE;
    } catch (int thrown) {
        HERE;
    }
    int late = seen;
    Mark(late + 1);
    HERE; seen = late;
}
static int started = (Outer(seen), 0);
"#;

type Dwarf<'a> = gimli::Dwarf<EndianSlice<'a, LittleEndian>>;

/// The DWARF of a component's first module, and the line and the address of each `HERE`.
fn read(component: &[u8]) -> (Dwarf<'_>, Vec<(u64, u64)>) {
    let (mut sections, mut marks, mut code_start) = (Vec::new(), Vec::new(), 0);
    for payload in Parser::new(0).parse_all(component).map(Result::unwrap) {
        match payload {
            Payload::CustomSection(section) => sections.push((section.name(), section.data())),
            Payload::CodeSectionStart { range, .. } => code_start = range.start,
            Payload::CodeSectionEntry(body) => {
                let operators = body.get_operators_reader().unwrap().into_iter_with_offsets();
                for pair in operators.map(Result::unwrap).collect::<Vec<_>>().windows(2) {
                    if let [(Operator::I32Const { value: value @ 7_000_000..7_001_000 }, _), (_, call)] = pair {
                        marks.push((*value as u64 - 7_000_000, (call - code_start) as u64));
                    }
                }
            }
            Payload::End(_) if code_start > 0 => break,
            _ => {}
        }
    }
    let section = |id: gimli::SectionId| sections.iter().find(|(name, _)| *name == id.name()).map(|it| it.1);
    let dwarf = Dwarf::load(|id| Ok::<_, ()>(EndianSlice::new(section(id).unwrap_or_default(), LittleEndian)));
    (dwarf.unwrap(), marks)
}

/// What DWARF says of an address: its line, the functions that it is in, and the variables that have a place there.
fn describe(dwarf: &Dwarf, address: u64) -> gimli::Result<(u64, Vec<String>)> {
    let (mut line, mut names) = (0, Vec::new());
    let mut units = dwarf.units();
    while let Some(header) = units.next()? {
        let unit = dwarf.unit(header)?;
        let mut rows = unit.line_program.clone().unwrap().rows();
        let mut before = None;
        while let Some((_, row)) = rows.next_row()? {
            if let Some((start, its_line)) = before
                && (start..row.address()).contains(&address)
            {
                line = its_line;
            }
            before = (!row.end_sequence()).then(|| (row.address(), row.line().map_or(0, u64::from)));
        }
        let mut entries = unit.entries();
        while let Some(entry) = entries.next_dfs()? {
            let holds = |range: gimli::Range| (range.begin..range.end).contains(&address);
            let mut covers = false;
            let mut ranges = dwarf.die_ranges(&unit, entry)?;
            while let Some(range) = ranges.next()? {
                covers |= holds(range);
            }
            if let Some(value) = entry.attr_value(gimli::DW_AT_location)
                && let Some(mut places) = dwarf.attr_locations(&unit, value)?
            {
                while let Some(place) = places.next()? {
                    covers |= holds(place.range);
                }
            }
            let named = match entry.attr_value(gimli::DW_AT_abstract_origin) {
                Some(gimli::AttributeValue::UnitRef(origin)) => unit.entry(origin)?,
                _ => entry.clone(),
            };
            if let Some(name) = named.attr_value(gimli::DW_AT_name).filter(|_| covers) {
                names.push(dwarf.attr_string(&unit, name)?.to_string_lossy().into_owned());
            }
        }
    }
    Ok((line, names))
}

#[test]
fn lines_functions_and_variables_stay_with_their_code() {
    let folder = tempfile::tempdir().unwrap();
    let manifest = "version = 1\n[package]\nname = 'p'\nversion = '1'\nsmp = '2025'\n\
                    [build]\nsources = ['a.cpp']\nflags = ['-g']";
    fs::write(folder.path().join("smpw-package.toml"), manifest).unwrap();
    fs::write(folder.path().join("a.cpp"), SOURCE).unwrap();
    // That of the guests, so that the runtime is compiled once.
    let objects = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../guest-models/target");
    let component = Clang::on_demand().building_in(objects).build(folder.path()).unwrap();

    let (dwarf, marks) = read(&component.bytes);
    let mut lines: Vec<_> = marks.iter().map(|(line, _)| *line).collect();
    lines.sort_unstable();
    lines.dedup();
    assert_eq!(lines, [8, 12, 15, 17, 21]);
    for (line, address) in marks {
        let (stated, names) = describe(&dwarf, address).unwrap();
        let has = |name: &str| names.iter().any(|it| it == name);
        assert_eq!(stated, line);
        assert!(has("a.cpp") && has("Outer") && !has("Mark"), "line {line}: {names:?}");
        assert_eq!([has("Inlined"), has("late")], [line == 8, line == 21], "line {line}: {names:?}");
    }
}
