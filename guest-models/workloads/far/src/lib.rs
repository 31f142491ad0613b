//! The benchmark's models that are called from another package.

#[path = "../../callees.rs"]
mod callees;

use smpw_guest::prelude::*;

use self::callees::{Receiver, Supply, callees};

package!(models = [Counter, Battery, Sum, Adder, Terminal]);

callees!(
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00201",
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00202",
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00203",
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00204",
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00205"
);
