// Package ledger holds the rules. [Judge] decides whether a proposal is valid
// against a state, and [Apply] gives the state after it. The validator, the
// wallet, the block builder and the audit all call these two.
//
// Nothing here reads a clock, a network, a disk or a random source. A state
// sees git through [Objects] and [History], which give the same answer for
// ever.
//
// Errors are of two sorts. A [*Refusal] is a verdict: the proposal broke a
// rule. Any other error means that no verdict was reached, and must never be
// shown as an invalid proposal.
package ledger
