//! Where a scenario's protocol and its inputs come from.

use std::error::Error;

use backstitch::{Network, Protocol};
use backstitch_workloads::Dimensions;

use crate::Request;
use crate::contents::{Contents, Origin};

pub(crate) type AnyResult<T> = Result<T, Box<dyn Error>>;
pub(crate) type InputOf<S> = <<S as Source>::Protocol as Protocol>::Input;
pub(crate) type OutputOf<S> = <<S as Source>::Protocol as Protocol>::Output;

/// Makes protocols of your own and their inputs, for scenarios, advice, plans and records.
///
/// What it makes must follow from its [`revision`](Self::revision), the [`Task`] and the seed.
/// Each scenario keeps a clone, so share large parts through an `Arc`.
pub trait Source: Clone {
    /// The type of its protocols.
    type Protocol: Protocol;

    /// What it is called. Only a source of the same name replays its records.
    fn name(&self) -> &str;

    /// Stands for its code, and for any data that it holds or reads, such as the weights of links.
    /// Saved trials are reused only under the same revision, so change it when results could change.
    fn revision(&self) -> String;

    /// The protocol that `task` asks for.
    fn protocol(&self, task: &Task<'_>) -> AnyResult<Self::Protocol>;

    /// Each party's input in the run with this seed, if the request has no `inputs`.
    fn inputs(
        &self,
        protocol: &Self::Protocol,
        task: &Task<'_>,
        seed: u64,
    ) -> AnyResult<Vec<InputOf<Self>>>;

    /// Each party's input if the request has `inputs`, whose `text` is spelt as [`Task::protocol`]
    /// is. By default such a request is refused.
    #[allow(unused_variables)]
    fn given_inputs(
        &self,
        protocol: &Self::Protocol,
        task: &Task<'_>,
        text: &str,
        seed: u64,
    ) -> AnyResult<Vec<InputOf<Self>>> {
        Err(format!("`{}` takes no `inputs`", self.name()).into())
    }

    /// How a record spells an output. Equal outputs must have the same text. The default is `Debug`.
    fn output_text(&self, output: &OutputOf<Self>) -> String {
        format!("{output:?}")
    }

    /// Whether the protocols are the command's own, which digests and records do not name.
    #[doc(hidden)]
    const IS_READY: bool = false;

    /// The protocol's sizes, if they are known before its schedule is made.
    #[doc(hidden)]
    fn dimensions(_: &Self::Protocol) -> Option<Dimensions> {
        None
    }

    /// The `inputs` that digests and records state for a request that has `text` for them.
    #[doc(hidden)]
    fn stated_inputs(_: &Self::Protocol, text: Option<&str>, _seed: u64) -> Option<String> {
        text.map(str::to_owned)
    }
}

pub(crate) fn origin<S: Source>(source: &S) -> Option<Origin> {
    (!S::IS_READY).then(|| Origin { name: source.name().to_owned(), revision: source.revision() })
}

/// What a [`Source`] is told of a request. Digests and records hold all of it.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    pub(crate) request: &'a Request,
    pub(crate) contents: &'a Contents,
}

impl<'a> Task<'a> {
    /// The request's `protocol` as a plan spells it: in lower case, with no spaces around `:`, `/`
    /// and `,`.
    pub fn protocol(&self) -> &'a str {
        &self.request.protocol
    }

    /// The network.
    pub fn network(&self) -> &'a Network {
        &self.contents.network
    }

    /// The parties' names, in their order.
    pub fn names(&self) -> &'a [String] {
        &self.contents.names
    }
}
