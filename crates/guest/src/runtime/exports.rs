//! The functions that a package exports.

use std::cell::Cell;
use std::rc::Rc;

use super::instance::{outside, package};
use super::links::{EventRoute, FAST, FieldRoute, Link, ROUTE_CHANGES, sent_by};
use super::{callee, calls, current_feature, groups, release, shared, slot};
use crate::bindings::direct::CallKind;
use crate::bindings::exports::{component, direct_path, features, library};
use crate::bindings::{faults, types};
use crate::{ExceptionKind, Object, Package, Uuid};

type Thrown<T> = Result<T, types::Exception>;

pub(crate) struct Exports;

impl library::Guest for Exports {
    fn describe() -> library::PackageInfo {
        std::panic::set_hook(Box::new(|panic| {
            let mut message = panic.payload_as_str().unwrap_or("a panic without a message").to_owned();
            message.extend(panic.location().map(|place| format!(" ({place})")));
            faults::panicked(current_feature(), &message);
        }));
        let package = package();
        library::PackageInfo {
            name: package.name.into(),
            version: package.version.into(),
            description: package.description.into(),
            dependencies: package.dependencies.iter().map(|name| (*name).into()).collect(),
        }
    }

    fn initialise(first: bool) -> Thrown<()> {
        Ok(package().initialise(&mut Package::new(first))?)
    }

    fn finalise() {
        package().finalise.into_iter().for_each(|finalise| finalise());
    }
}

impl component::Guest for Exports {
    fn create_instance(factory: types::Uuid, this: u32) -> Thrown<u32> {
        let factory = Uuid::from(factory);
        let unknown = || ExceptionKind::InvalidUuid.with(format!("the package does not implement {factory}"));
        let model = package().models.iter().find(|model| model.uuid == factory).ok_or_else(unknown)?;
        Ok(outside(Object(this), || (model.create)(Object(this)))?)
    }

    fn delete_instance(instance: u32) {
        let component = slot!(Component, instance);
        component.core().outputs.take();
        component.core().keys.take().into_iter().for_each(release);
    }

    fn publish(instance: u32) -> Thrown<()> {
        Ok(slot!(Component, instance).publish()?)
    }

    fn configure(instance: u32) -> Thrown<()> {
        Ok(slot!(Component, instance).configure()?)
    }

    fn connect(instance: u32) -> Thrown<()> {
        Ok(slot!(Component, instance).connect()?)
    }

    fn disconnect(instance: u32) -> Thrown<()> {
        Ok(slot!(Component, instance).disconnect()?)
    }

    fn remove_links(instance: u32, target: u32) {
        slot!(Component, instance).remove_links(Object(target));
    }

    fn store(instance: u32, breakpoint: String) -> Thrown<Vec<u8>> {
        Ok(slot!(Component, instance).store(breakpoint)?)
    }

    fn restore(instance: u32, breakpoint: String, stored: Vec<u8>) -> Thrown<()> {
        Ok(slot!(Component, instance).restore(breakpoint, stored)?)
    }
}

impl features::Guest for Exports {
    fn execute(entry_point: u32) {
        slot!(EntryPoint, entry_point)();
    }

    fn notify(sink: u32, sender: u32, argument: Option<types::AnySimple>) {
        sent_by(sender, || slot!(Sink, sink)(argument.map(Into::into).as_ref()));
    }

    fn read_fields(slices: Vec<types::Slice>) -> Vec<u8> {
        let mut values = vec![0; slices.iter().map(|slice| slice.size as usize).sum()];
        let mut rest = &mut values[..];
        for slice in &slices {
            slot!(Field, slice.field)
                .access
                .read(slice.offset as usize, rest.split_off_mut(..slice.size as usize).unwrap_or_default());
        }
        values
    }

    fn write_fields(slices: Vec<types::Slice>, values: Vec<u8>) {
        let mut rest = &values[..];
        for slice in slices {
            slot!(Field, slice.field)
                .access
                .write(slice.offset as usize, rest.split_off(..slice.size as usize).unwrap_or_default());
        }
    }

    fn invoke(operation: u32, arguments: Vec<u8>) -> Thrown<Vec<u8>> {
        Ok(callee::serve_lists(operation, CallKind::Invoke, &arguments)?)
    }

    fn get_property(property: u32) -> Thrown<Vec<u8>> {
        Ok(callee::serve_lists(property, CallKind::Get, &[])?)
    }

    fn set_property(property: u32, value: Vec<u8>) -> Thrown<()> {
        Ok(callee::serve_lists(property, CallKind::Set, &value).map(drop)?)
    }

    fn reference_changed(reference: u32) {
        slot!(Reference, reference).known.take();
    }
}

impl direct_path::Guest for Exports {
    fn share() -> direct_path::Shared {
        shared::share()
    }

    fn enable(muted: u32) {
        FAST.set(Some(muted));
    }

    fn route_field(output: u32, links: Vec<direct_path::LocalLink>, via_host: bool) {
        let link = |direct_path::LocalLink { offset, target }| Link {
            from: offset as usize..(offset + target.size) as usize,
            target: slot!(Field, target.field),
            offset: target.offset as usize,
        };
        let field = slot!(Field, output);
        if field.route.replace(Some(FieldRoute { links: links.into_iter().map(link).collect(), via_host })).is_none() {
            Cell::update(&field.access.core().routed, |count| count + 1);
        }
    }

    fn route_event(source: u32, _sender: u32, sinks: Vec<u32>, via_host: bool) {
        let sinks = sinks.into_iter().map(|sink| slot!(Sink, sink)).collect();
        ROUTE_CHANGES.set(ROUTE_CHANGES.get().wrapping_add(1));
        slot!(Source, source).route.replace(Some(Rc::new(EventRoute { sinks, via_host })));
    }

    fn forget_locations() {
        calls::forget_locations();
    }

    fn run(count: u32, rounds: u32, time: i64, period: i64) -> u32 {
        groups::run(count, rounds, time, period)
    }

    fn notify_each(count: u32, sender: u32, argument: Option<types::AnySimple>) -> u32 {
        sent_by(sender, || groups::notify_each(count, argument.map(Into::into).as_ref()))
    }

    fn serve_simple(feature: u32, kind: CallKind, a: u64, b: u64, c: u64, d: u64) -> u64 {
        callee::serve_simple(feature, kind, [a, b, c, d])
    }

    fn serve_packed(feature: u32, kind: CallKind) -> u32 {
        callee::serve_packed(feature, kind)
    }
}
