//! The links that the SPEEDS protocol does not allow. They are refused when they are made.

use smpw_types::{Exception, ExceptionKind, ObjectId};

use super::Flow;
use crate::Link;
use crate::state::State;
use crate::tree::Body;

impl State {
    /// The field and event links that leave a component.
    fn flow_links_from(&self, component: ObjectId) -> impl Iterator<Item = Link> {
        self.tree.features(component).iter().flat_map(|&feature| {
            let (links, sinks) = match &self.tree[feature].body {
                Body::Field(field) => (&field.links[..], &[][..]),
                Body::Source(source) => (&[][..], &source.sinks[..]),
                _ => (&[][..], &[][..]),
            };
            let fields = links.iter().map(|link| Link::Field { output: link.output, input: link.input });
            fields.chain(sinks.iter().map(move |&sink| Link::Event { source: feature, sink }))
        })
    }

    fn flow_links_to(&self, component: ObjectId) -> impl Iterator<Item = Link> {
        let links = self.links.to(component).flat_map(|(source, _)| self.flow_links_from(source));
        links.filter(move |link| self.tree[link.ends().1].owner == component)
    }

    /// Whether two sinks are one, or two fields have bytes in common.
    fn overlap(&self, a: ObjectId, b: ObjectId) -> bool {
        let (Body::Field(a), Body::Field(b)) = (&self.tree[a].body, &self.tree[b].body) else { return a == b };
        let (x, y) = (a.place.slice, b.place.slice);
        a.place.root == b.place.root && x.offset < y.offset + y.size && y.offset < x.offset + x.size
    }

    fn objection(&self, link: Link) -> Option<String> {
        let (from, to) = link.ends();
        let (receiver, flows) = (self.tree[to].owner, &self.hosts.flows);
        self.hosts.members.get(&receiver)?;
        if let Link::Event { .. } = link {
            let Flow::Event(takes) = *flows.get(&to)? else { return None };
            let fits = match (flows.get(&from), takes) {
                (Some(Flow::Event(Some(gives))), Some(takes)) => self.types.equivalent(*gives, takes),
                (Some(Flow::Event(gives)), takes) => *gives == takes,
                (_, takes) => takes.is_none_or(|takes| self.types.definition(takes).primitive().is_some()),
            };
            if !fits {
                return Some("the values of their events are not of equivalent types".into());
            }
        } else if flows.get(&self.tree.field(from).ok()?.place.root) == Some(&Flow::Continuous) {
            return Some("hosted components cannot share a continuous variable (SPEEDS, section 3)".into());
        }
        let rival = self.flow_links_to(receiver).find(|other| *other != link && self.overlap(other.ends().1, to))?;
        let rival = self.tree.path(rival.ends().0);
        Some(format!("{rival} writes that flow already, and a flow has one writer (SPEEDS, section 2)"))
    }

    /// Checks a link that has been or is being made.
    #[inline]
    pub(crate) fn check_flow_link(&self, link: Link) -> Result<(), Exception> {
        let Some(cause) = (!self.hosts.members.is_empty()).then(|| self.objection(link)).flatten() else {
            return Ok(());
        };
        let (from, to) = link.ends();
        let is_field = matches!(link, Link::Field { .. });
        let kind = if is_field { ExceptionKind::InvalidTarget } else { ExceptionKind::InvalidEventSink };
        Err(kind.with(format!("{} cannot feed {}: {cause}", self.tree.path(from), self.tree.path(to))).sent_by(from))
    }

    /// Checks the links that were made before a component was known to be hosted.
    pub(super) fn check_flows_of(&self, component: ObjectId) -> Result<(), Exception> {
        let mut links = self.flow_links_to(component).chain(self.flow_links_from(component));
        links.try_for_each(|link| self.check_flow_link(link))
    }
}
