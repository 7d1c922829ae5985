//! The command, run as a user runs it.

mod experiment;
mod sockets;
mod topology;
