//! A breakpoint as a whole file, and all that can be checked of it without a simulator.

use std::collections::HashSet;

use smpw_types::{GlobalEvent, ObjectId, PrimitiveKind, TimeKind, Type, TypeId, check_name};

use super::image::{Image, Selector, Text};
use super::refusal;
use super::wire::{Wire, put_list};
use crate::Result;
use crate::registry::Registry;
use crate::scheduler::{Target, check_cycle};
use crate::simulator::{END_OF_TIME, Step};

/// Like PNG's, it shows a transfer that has changed line ends or dropped the eighth bit.
pub(super) const MAGIC: &[u8; 12] = b"\x89SMPWBP\r\n\x1a\n\0";
pub(super) const VERSION: u32 = 1;
const HEADER: usize = MAGIC.len() + 4 + 8;
const CHECKSUM: usize = 4;

/// More steps than any path has: components nest 128 deep, and types 32.
const MAX_PATH_STEPS: u8 = 200;
/// Leaves room for all the events that a run can still post.
const MAX_EVENT_ID: i64 = 1 << 62;

fn ensure(sound: bool, what: &str) -> Result<()> {
    if sound { Ok(()) } else { Err(refusal(format!("it is corrupt: its {what} are not sound"))) }
}

fn section<T: Wire>(data: &mut &[u8], what: &str) -> Result<T> {
    T::take(data).ok_or_else(|| refusal(format!("it is corrupt: its {what} cannot be read")))
}

/// What lies between the header and the checksum.
fn body(bytes: &[u8]) -> Result<&[u8]> {
    let found = bytes.len();
    if !bytes.starts_with(&MAGIC[..MAGIC.len().min(found)]) {
        return Err(refusal(match bytes.starts_with(&MAGIC[..7]) {
            true => "it is corrupt: it has been copied as text, or its first bytes have changed",
            false => "it is not a breakpoint of smpw",
        }));
    }
    let header = bytes.get(MAGIC.len()..).and_then(|mut header| <(u32, u64)>::take(&mut header));
    let Some((version, length)) = header.filter(|_| found >= HEADER + CHECKSUM) else {
        return Err(refusal(format!("it is truncated: it has only {found} bytes")));
    };
    if version != VERSION {
        return Err(refusal(format!("it has format version {version}, and this smpw reads version {VERSION}")));
    }
    if length != found as u64 {
        let damage = if length > found as u64 { "truncated" } else { "corrupt" };
        return Err(refusal(format!("it is {damage}: it has {found} bytes, and its header says {length}")));
    }
    let (summed, checksum) = bytes.split_at(found - CHECKSUM);
    if crc32fast::hash(summed).to_le_bytes() != checksum {
        return Err(refusal("it is corrupt: its checksum does not match"));
    }
    Ok(&summed[HEADER..])
}

impl Image {
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(self.values.len() + 128 * self.components.len());
        out.extend(MAGIC);
        (VERSION, 0_u64).put(&mut out);
        self.fingerprint.put(&mut out);
        self.texts.put(&mut out);
        let defined = PrimitiveKind::ALL.len()..self.types.len();
        put_list(&defined.map(|id| Type::clone(&self.types[TypeId(id as u32)].ty)).collect::<Vec<_>>(), &mut out);
        self.implementations.put(&mut out);
        self.components.put(&mut out);
        self.fields.put(&mut out);
        self.values.put(&mut out);
        self.objects.put(&mut out);
        self.wiring.put(&mut out);
        let length = (out.len() + CHECKSUM) as u64;
        out[HEADER - 8..HEADER].copy_from_slice(&length.to_le_bytes());
        crc32fast::hash(&out).put(&mut out);
        out
    }

    /// Every index in the result is in range, and every field's value is one of its type.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let data = &mut body(bytes)?;
        let mut image = Self {
            fingerprint: section(data, "first bytes")?,
            texts: section(data, "texts")?,
            types: registry(section(data, "types")?)?,
            implementations: section(data, "implementations")?,
            components: section(data, "components")?,
            fields: section(data, "fields")?,
            values: section(data, "values")?,
            objects: section(data, "objects")?,
            wiring: section(data, "events, links and tasks")?,
        };
        ensure(data.is_empty(), "last bytes")?;
        let names: Vec<bool> = image.texts.iter().map(|text| check_name(text).is_ok()).collect();
        ensure(image.texts.iter().collect::<HashSet<_>>().len() == names.len(), "texts")?;
        let is_name = |text: Text| names.get(text.0 as usize) == Some(&true);
        image.check_tree(is_name)?;
        image.check_fields(is_name)?;
        image.check_wiring()?;
        Ok(image)
    }

    fn check_tree(&self, is_name: impl Fn(Text) -> bool) -> Result<()> {
        let named = |name: &str| name.is_empty() || name.split("::").all(|part| check_name(part).is_ok());
        ensure(self.implementations.iter().all(|entry| named(&entry.type_name)), "implementations")?;
        let mut depths: Vec<u8> = Vec::with_capacity(self.components.len() + self.objects.len());
        let mut descend = |parent: ObjectId| {
            let above = if depths.is_empty() && parent.0 == 0 { Some(&0) } else { depths.get(parent.0 as usize) };
            above.copied().filter(|depth| *depth < MAX_PATH_STEPS).map(|depth| depths.push(depth + 1)).is_some()
        };
        let (mut fields_end, mut siblings) = (0, HashSet::with_capacity(self.components.len()));
        for (index, component) in self.components.iter().enumerate() {
            let sound = descend(component.parent)
                && is_name(component.name)
                && (index == 0
                    || (is_name(component.container) && siblings.insert((component.parent, component.name))))
                && component.container.0.max(component.description.0) < self.texts.len() as u32
                && (component.implementation as usize) < self.implementations.len()
                && std::mem::replace(&mut fields_end, component.fields_end) <= component.fields_end;
            ensure(sound, "components")?;
        }
        ensure(!self.components.is_empty() && fields_end as usize == self.fields.len(), "components")?;
        for object in &self.objects {
            let named = match object.selector {
                Selector::Name(name) | Selector::Reference(name) => is_name(name),
                Selector::Item(_) => true,
            };
            let typed = object.signature.iter().all(|ty| self.types.get(*ty).is_ok());
            ensure(descend(object.parent) && named && typed, "objects")?;
        }
        Ok(())
    }

    fn check_fields(&mut self, is_name: impl Fn(Text) -> bool) -> Result<()> {
        let mut start = 0_usize;
        for field in &mut self.fields {
            let size = self.types.get(field.ty).ok().and_then(|entry| entry.size);
            ensure(is_name(field.name) && size.is_some(), "fields")?;
            (field.start, start) = (start, start.saturating_add(size.unwrap_or(0) as usize));
        }
        ensure(self.types.sanitise(self.fields.iter().map(|field| field.ty), &mut self.values).is_ok(), "values")
    }

    fn check_wiring(&mut self) -> Result<()> {
        let (count, mut in_range) = (self.components.len() + self.objects.len(), true);
        self.wiring.translate(|object| {
            in_range &= (object.0 as usize) < count;
            Some(object)
        });
        ensure(in_range, "events, links and tasks")?;
        let wiring = &self.wiring;
        ensure(
            (0..=END_OF_TIME.nanos()).contains(&wiring.now) && (0..MAX_EVENT_ID).contains(&wiring.last_id),
            "times",
        )?;
        let predefined = GlobalEvent::PREDEFINED.len() as i64;
        let last = predefined + wiring.names.global_events.len() as i64;
        ensure(wiring.names.subscriptions.iter().all(|(event, _)| (1..=last).contains(&event.0)), "subscriptions")?;
        let emittable = |event: GlobalEvent| event.0 > predefined && event.0 <= last;
        let mut previous = 0;
        for event in &wiring.events {
            let sound = (std::mem::replace(&mut previous, event.id.0) + 1..=wiring.last_id).contains(&event.id.0)
                && check_cycle(event.cycle, event.repeat).is_ok()
                && !matches!(event.target, Target::Emission(event) if !emittable(event))
                && match event.kind {
                    TimeKind::Simulation => event.time == wiring.now || (event.time > wiring.now && !event.immediate),
                    TimeKind::Mission | TimeKind::Epoch => !event.immediate,
                    TimeKind::Zulu => false,
                };
            ensure(sound, "events")?;
        }
        let sound = |step: &Step| match *step {
            Step::Emit(event, _) => emittable(event),
            Step::Unsubscribe(event) => (1..=last).contains(&event.0),
            Step::Post { delay, cycle_time, repeat, .. } => {
                delay.nanos() >= 0 && check_cycle(cycle_time.nanos(), repeat).is_ok()
            }
            _ => true,
        };
        ensure(wiring.tasks.iter().flat_map(|task| &task.steps).all(sound), "tasks")?;
        for forced in &wiring.forced {
            let signature = self.object(forced.field).map_or(&[][..], |object| &object.signature);
            let fits = |value: &Vec<u8>| self.types.sanitise([signature[0]], &mut value.clone()).is_ok();
            let sound = signature.len() == 1 && fits(&forced.value) && forced.written.iter().all(fits);
            ensure(sound, "forced fields")?;
        }
        Ok(())
    }
}

fn registry(types: Vec<Type>) -> Result<Registry> {
    let mut registry = Registry::primitives();
    for ty in types {
        let next = TypeId(registry.len() as u32);
        // With no empty types, a value has no more parts than its bytes can account for.
        ensure(registry.add(ty) == Ok(next) && registry.size(next) > 0, "types")?;
    }
    Ok(registry)
}
