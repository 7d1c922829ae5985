//! What both test binaries use.

use std::ops::ControlFlow;

use backstitch::Party;
use backstitch_sim::Observer;
use backstitch_workloads::Workload;

/// Shows the parties to a function after every iteration.
pub(crate) struct EachIteration<F>(pub(crate) F);

impl<F: FnMut(&[Party<Workload>])> Observer<Workload> for EachIteration<F> {
    fn iteration_ended(&mut self, _: u64, parties: &[Party<Workload>]) -> ControlFlow<()> {
        self.0(parties);
        ControlFlow::Continue(())
    }
}
