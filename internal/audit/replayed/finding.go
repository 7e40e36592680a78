package replayed

import (
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// The rules of a history that a block with no record can break. Package audit has the others.
const (
	RuleUnsigned   ledger.Rule = "unsigned-transfer"
	RuleKeyChange  ledger.Rule = "unexplained-key-change"
	RuleCoins      ledger.Rule = "unexplained-coins"
	RuleUnrecorded ledger.Rule = "unrecorded-change"
	RuleDropped    ledger.Rule = "dropped-block"
)

// A Severity says what a finding does to the verdict.
type Severity string

// The severities.
const (
	Failure Severity = "failure"
	// Warning is for what git cannot show to be right. A strict audit fails it.
	Warning Severity = "warning"
	// Notice is for what is valid, and worth knowing.
	Notice Severity = "notice"
)

// A Finding is something that an audit reports. Message can quote a stranger's
// text: escape it wherever it is shown.
type Finding struct {
	Severity Severity    `json:"severity"`
	Rule     ledger.Rule `json:"rule"`
	Commit   object.ID   `json:"commit"`
	Pull     int         `json:"pull,omitzero"`
	Message  string      `json:"message"`
}
