//! The command, run as a user runs it.

mod experiment;
mod run;
mod sockets;
mod theorem;
mod topology;
