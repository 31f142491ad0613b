//! The calls of `wit/direct.wit` into a package.

use smpw_kernel::Result;
use smpw_kernel::backend::direct::{CallKind, DirectPath, Group, Shared};
use smpw_kernel::backend::{Key, Port};
use smpw_types::{AnySimple, Duration, ObjectId};

use super::Running;
use crate::instance::Allowance;

impl DirectPath for Running {
    fn share(&self, port: Port<'_>) -> Result<Shared> {
        call!(self, port, direct_path?.share())
    }

    fn forget_locations(&self, port: Port<'_>) -> Result<()> {
        call!(self, port, direct_path?.forget_locations())
    }

    fn run(&self, port: Port<'_>, group: Group, rounds: u32, time: Duration, period: Duration) -> Result<u32> {
        call!(self, port, direct_path?.run(group.count, rounds, time, period), Allowance::Group { stop: group.stop })
    }

    fn notify_each(&self, port: Port<'_>, group: Group, sender: ObjectId, argument: Option<&AnySimple>) -> Result<u32> {
        call!(
            self,
            port,
            direct_path?.notify_each(group.count, sender, argument),
            Allowance::Group { stop: group.stop }
        )
    }

    fn serve_simple(&self, port: Port<'_>, feature: Key, kind: CallKind, [a, b, c, d]: [u64; 4]) -> Result<u64> {
        call!(self, port, direct_path?.serve_simple(feature, kind, a, b, c, d))
    }

    fn serve_packed(&self, port: Port<'_>, feature: Key, kind: CallKind) -> Result<u32> {
        call!(self, port, direct_path?.serve_packed(feature, kind))
    }
}
