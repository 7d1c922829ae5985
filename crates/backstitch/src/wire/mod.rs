//! Between a party and its links: the link codes, and symbols that wait on either side.

mod backlog;
mod blocks;
mod coder;
mod receive_buffer;
mod transceiver;

pub(crate) use blocks::Recorder;
pub(crate) use coder::{Block, Coder};
pub(crate) use transceiver::Transceiver;
