//! The body of a C++ class.

use super::spelling::indent;
use crate::plan::Access;

/// The members of a class, each under its access specifier (6.1.3).
#[derive(Default)]
pub(super) struct Members {
    pub code: String,
    access: Option<Access>,
}

impl Members {
    pub fn add(&mut self, access: Access, code: &str) {
        if code.is_empty() {
            return;
        }
        if self.access.replace(access) == Some(access) {
            self.code += &indent(code);
            return;
        }
        if !self.code.is_empty() {
            self.code += "\n";
        }
        self.code += match access {
            Access::Public => "  public:\n",
            Access::Protected => "  protected:\n",
            Access::Private => "  private:\n",
        };
        self.code += &indent(code.trim_start_matches('\n'));
    }
}
