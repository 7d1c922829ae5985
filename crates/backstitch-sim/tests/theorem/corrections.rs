//! Two places where the paper's printed rule fails. The third, the scale of the meeting points, is
//! tested in that crate and by the conformance traces.

use crate::{Case, lean, paper, script};

/// As printed, `alreadyRewound` is never cleared, and link 1-2 could follow only the first repair.
#[test]
fn a_link_can_be_rewound_again_in_a_later_iteration() {
    let noise = script(["1,simulate,0,1,0,flip", "6,simulate,0,1,0,flip"]);
    for scheme in [paper(30), lean(30)] {
        assert_eq!(Case::mix("line:3", 200, scheme).run(&noise, 1).lost(), 2 + 2);
    }
}

/// The wave reaches the last parties after as many rounds as the diameter, and they need one more
/// for the link between them. Without it the repair takes a third iteration.
#[test]
fn a_rewind_wave_crosses_the_link_between_the_farthest_parties() {
    let noise = script(["1,simulate,0,1,0,flip"]);
    for scheme in [paper(9), lean(9)] {
        for topology in ["clique:4", "clique:6"] {
            assert_eq!(Case::mix(topology, 200, scheme).run(&noise, 1).lost(), 2, "{topology}");
        }
    }
}
