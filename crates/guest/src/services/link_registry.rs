//! The link registry (5.3.6). Field, event and interface links are in it by themselves; a model adds
//! only the handles that it keeps in other ways.

use crate::bindings::link_registry as wit;
use crate::object::several;
use crate::{Caller, Object, Result};

/// `AddLink` (5.3.6b).
pub fn add_link(source: Object, target: Object) -> Result<()> {
    Ok(wit::add_link(source.0, target.0)?)
}

/// `GetLinkCount` (5.3.6c).
pub fn link_count(source: Object, target: Object) -> Result<u32> {
    Ok(wit::get_link_count(source.0, target.0)?)
}

/// `RemoveLink` (5.3.6d).
pub fn remove_link(source: Object, target: Object) -> Result<bool> {
    Ok(wit::remove_link(source.0, target.0)?)
}

/// `GetLinkSources` (5.3.6e).
pub fn link_sources(target: Object) -> Result<Vec<Object>> {
    Ok(several(wit::get_link_sources(target.0)?))
}

/// `CanRemove` (5.3.6f).
pub fn can_remove(target: Object) -> Result<bool> {
    Ok(wit::can_remove(target.0)?)
}

/// `RemoveLinks` (5.3.6g).
pub fn remove_links(caller: &mut impl Caller, target: Object) -> Result<()> {
    Ok(caller.lend(|| wit::remove_links(target.0))?)
}
