//! The command, run as a user runs it.

mod experiment;
mod release;
mod run;
mod sockets;
mod theorem;
mod topology;
