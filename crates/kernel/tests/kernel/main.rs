//! The kernel's behaviour, on native models and on a package that lives in this process.

mod batching;
mod breakpoint_damage;
mod breakpoint_fit;
mod breakpoint_state;
mod breakpoint_tree;
mod confinement;
mod containment;
mod fake;
mod linear;
mod plant;
mod revival;
mod scheduler;
mod support;
