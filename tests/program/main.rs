//! Tests of the built program, as its users run it. They need the packages that `scripts/test` installs, and fail
//! without them.

mod commands;
mod display;
mod drivers;
mod exports;
mod grammars;
mod harness;
mod layout;
mod manual;
mod options;
mod other_programs;
mod pictures;
mod released;
mod scenes;
mod snapshots;
mod solids;
mod tracing;
mod videos;
mod walk;
mod window;
mod writing;
mod years;
