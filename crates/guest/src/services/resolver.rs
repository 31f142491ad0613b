//! The resolver (5.3.5).

use crate::Object;
use crate::bindings::resolver as wit;

/// `ResolveAbsolute` (5.3.5b).
pub fn resolve_absolute(path: &str) -> Option<Object> {
    wit::resolve_absolute(path).map(Object)
}

/// `ResolveRelative` (5.3.5c).
pub fn resolve_relative(path: &str, sender: Object) -> Option<Object> {
    wit::resolve_relative(path, sender.0).map(Object)
}
