//! Field, event and interface links, and link bases.

use smpw_kernel::{Activity, Error, Result};
use smpw_smdl::model::{ComponentLinks, Link, LinkKind};
use smpw_smdl::{DocumentId, Place, Text};
use smpw_types::{ExceptionKind, ObjectId, ObjectKind};

use super::paths::{BASE, COMPONENT, Failed, Scope};
use super::{Loader, Work};

/// What the owner and the client of a link may be.
pub(super) fn end_kinds(kind: &LinkKind) -> [&'static [ObjectKind]; 2] {
    match kind {
        LinkKind::Field { .. } => [&[ObjectKind::Field]; 2],
        LinkKind::Event => [&[ObjectKind::EventSource], &[ObjectKind::EventSink]],
        LinkKind::Interface { .. } => [COMPONENT; 2],
        LinkKind::Implied => [&[ObjectKind::Field, ObjectKind::EventSource, ObjectKind::Reference], &[]],
    }
}

impl Loader<'_> {
    pub(super) fn link_base(&mut self, scope: &Scope, id: DocumentId) -> Result<()> {
        let document = self.document(id);
        let mut components = document.link_base().into_iter().flat_map(|link_base| &link_base.components);
        components.try_for_each(|links| self.component_links(scope, scope.root, links))
    }

    pub(super) fn component_links(&mut self, scope: &Scope, from: ObjectId, links: &ComponentLinks) -> Result<()> {
        if !self.spend(links.path.place()) {
            return Ok(());
        }
        let found = self.resolve(scope, from, &links.path, BASE);
        let Some(this) = self.or_wait(found, (scope, from), || Work::Links(links.clone())) else { return Ok(()) };
        links.links.iter().try_for_each(|link| self.link(scope, this, link))?;
        links.components.iter().try_for_each(|links| self.component_links(scope, this, links))
    }

    pub(super) fn link(&mut self, scope: &Scope, from: ObjectId, link: &Link) -> Result<()> {
        if link.kind == LinkKind::Implied {
            let explicit = self.explicit(scope, from, link);
            let explicit = self.or_wait(explicit, (scope, from), || Work::Link(link.clone()));
            return explicit.map_or(Ok(()), |link| self.link(scope, from, &link));
        }
        if !self.spend(&link.place) {
            return Ok(());
        }
        let kinds = end_kinds(&link.kind);
        let ends =
            [self.resolve(scope, from, &link.owner, kinds[0]), self.resolve(scope, from, &link.client, kinds[1])];
        if ends.contains(&Err(Failed::NotYet)) {
            self.queue(scope, from, Work::Link(link.clone()));
            return Ok(());
        }
        let place = link.client.place();
        match (&link.kind, ends.map(|end| end.ok())) {
            (LinkKind::Field { pushed: true }, [Some(output), Some(input)]) => {
                self.run.field_links.push((output, input, place.clone()));
            }
            (LinkKind::Field { pushed: false }, [Some(output), Some(input)]) => {
                self.attempt(self.sim.check_activity(&Activity::Transfer(output, input)), place)?;
            }
            (LinkKind::Event, [Some(source), Some(sink)]) => {
                let made = self.connected(self.sim.subscribe_sink(source, sink), place)?;
                self.run.event_links.extend(made.then(|| (source, sink, link.clone())));
            }
            (LinkKind::Interface { reference, back_reference }, [owner, client]) => {
                self.refer(scope, owner, reference, client, place)?;
                if let Some(reference) = back_reference {
                    self.refer(scope, client, reference, owner, link.owner.place())?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// A link with the kind that its owner implies.
    pub(super) fn explicit(&mut self, scope: &Scope, from: ObjectId, link: &Link) -> Result<Link, Failed> {
        let owner = self.resolve(scope, from, &link.owner, end_kinds(&link.kind)[0])?;
        let mut link = link.clone();
        match self.sim.kind(owner) {
            Ok(ObjectKind::Field) if link.kind == LinkKind::Implied => link.kind = LinkKind::Field { pushed: true },
            Ok(ObjectKind::EventSource) => link.kind = LinkKind::Event,
            Ok(ObjectKind::Reference) => {
                let reference = link.owner.with(self.sim.name(owner).unwrap_or_default());
                let holder = self.sim.parent(owner).ok().flatten().and_then(|holder| self.sim.path(holder).ok());
                link.owner = link.owner.with(holder.unwrap_or_default());
                link.kind = LinkKind::Interface { reference, back_reference: None };
            }
            _ => {}
        }
        Ok(link)
    }

    /// Puts `target` into a reference of `owner`. Either is missing if its path has an error.
    fn refer(
        &mut self,
        scope: &Scope,
        owner: Option<ObjectId>,
        name: &Text,
        target: Option<ObjectId>,
        place: &Place,
    ) -> Result<()> {
        let Some((owner, name)) = owner.zip(self.fill(name, &scope.arguments)) else { return Ok(()) };
        let Some(reference) = self.feature(owner, &name, ObjectKind::Reference) else {
            self.run.spoiled.extend(self.sim.children(owner, ObjectKind::Reference).unwrap_or_default());
            return Ok(());
        };
        let added = match target {
            Some(target) if !self.run.interface_links.insert((reference, target)) => {
                let message = format!("`{name}` of {} holds {} already", self.describe(owner), self.describe(target));
                self.report(place.warning(message));
                Some(())
            }
            Some(target) => {
                self.note_member(reference, target, place);
                self.attempt(self.sim.add_component(reference, target), place)?
            }
            None => None,
        };
        if added.is_none() {
            self.run.spoiled.insert(reference);
        }
        Ok(())
    }

    pub(super) fn connect_fields(&mut self) -> Result<()> {
        for (output, input, place) in std::mem::take(&mut self.run.field_links) {
            if !self.connected(self.sim.connect_field(output, input), &place)? {
                continue;
            }
            if let Some(rival) = self.run.feeders.of(self.sim, input) {
                let [input, output, rival] = [input, output, rival].map(|field| self.describe(field));
                let warning = place.warning(format_args!("{input} is fed by both {rival} and {output}"));
                self.report(warning.with_help("it holds the value that was pushed last; remove one of the links"));
            }
            self.run.feeders.add(self.sim, output, input);
        }
        Ok(())
    }

    /// Says whether a new link was made. One that is there already has one clear meaning.
    pub(super) fn connected(&mut self, result: Result<()>, place: &Place) -> Result<bool> {
        use ExceptionKind::{EntryPointAlreadySubscribed, EventSinkAlreadySubscribed, FieldAlreadyConnected};
        let repeated = [FieldAlreadyConnected, EventSinkAlreadySubscribed, EntryPointAlreadySubscribed];
        match result {
            Err(Error::Exception(exception)) if repeated.iter().any(|kind| exception.is(*kind)) => {
                self.report(place.warning(exception.message()));
                Ok(false)
            }
            other => Ok(self.attempt(other, place)?.is_some()),
        }
    }
}
