// The steps as `src/run_page/steps/stage.rs` writes them.
//
// The link at position i in the picture has the ways 2i, in which its stroke goes, and 2i + 1. An
// end of a link has the number of the way on which it sends.

interface Step {
  /** The iteration, or in an open-ended run the round. */
  time: number;
  phase: string;
  /** What each way was given, between commas. A `-` is silence, and a `~` stands for more. */
  sent: string;
  /** Whether it has any, if only on links that are not drawn. */
  has_errors: boolean;
  /** The ways with errors, and what they delivered if that is known. */
  errors: [way: number, heard: string][];
  words: [way: number, meaning: string][];
  /** The links that the sentence speaks of. */
  marked: number[];
  /** The ends that have changed since the step before. */
  ends: [way: number, end: End][];
  /** A letter for each party, which names its style. */
  parties: string;
}

type End = [length: number, shared: number, check: Check | null];

interface Check {
  finding: string;
  collision: boolean;
  search: { counter: number; points: [number, number]; votes: [number, number] } | null;
}

/** A step, with all that the steps before it have left. */
interface Moment {
  step: Step;
  ends: End[];
  sent: string[];
  /** The link that the reader has chosen, or else the last on which something happened. */
  link: number;
}

interface Point {
  x: number;
  y: number;
}
