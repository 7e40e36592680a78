package audit

import "github.com/gitcoin/gitcoin/internal/audit/replayed"

// What an audit makes of a history. Package replayed documents each.
type (
	// A Block is one commit of main's line that passed the audit.
	Block = replayed.Block
	// An Entry is one proposal that landed.
	Entry = replayed.Entry
	// A Finding is something that an audit reports.
	Finding = replayed.Finding
	// A Severity says what a finding does to the verdict.
	Severity = replayed.Severity
)

// The severities.
const (
	Failure = replayed.Failure
	Warning = replayed.Warning
	Notice  = replayed.Notice
)

// The rules that a block with no record can break.
const (
	RuleUnsigned   = replayed.RuleUnsigned
	RuleKeyChange  = replayed.RuleKeyChange
	RuleCoins      = replayed.RuleCoins
	RuleUnrecorded = replayed.RuleUnrecorded
	RuleDropped    = replayed.RuleDropped
)
