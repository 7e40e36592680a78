package audit

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// The rules that concern a history and not a proposal.
const (
	RuleRecord     ledger.Rule = "block-record"
	RuleTime       ledger.Rule = "block-time"
	RuleFuture     ledger.Rule = "future-block"
	RuleClockReset ledger.Rule = "clock-reset"
	RuleNewerTip   ledger.Rule = "newer-tip"
	RuleLedgerFile ledger.Rule = "ledger-file"
	RuleRewritten  ledger.Rule = "history-rewritten"
	RuleRepair     ledger.Rule = "repair"
	RuleRepaired   ledger.Rule = "repaired"
	RuleUndone     ledger.Rule = "undone"
	RuleKeyless    ledger.Rule = "holder-without-key"
	RuleSnapshot   ledger.Rule = "snapshot"
)

// A pullError says which entry of a block an error is about.
type pullError struct {
	error
	pull int
}

func (e pullError) Unwrap() error { return e.error }

func inPull(pull int, err error) error {
	if err == nil {
		return nil
	}
	return pullError{err, pull}
}

// failure returns the finding for an error that is the block's own fault.
func failure(commit object.ID, err error) (Finding, bool) {
	f := Finding{Severity: Failure, Commit: commit, Message: strings.ToValidUTF8(err.Error(), "?")}
	if e, ok := errors.AsType[pullError](err); ok {
		f.Pull = e.pull
	}
	_, isBroken := errors.AsType[*ledger.BrokenError](err)
	switch r := ledger.AsRefusal(err); {
	case errors.Is(err, ledger.ErrUpgrade):
		return Finding{}, false // later tools may well find it valid
	case r != nil:
		f.Rule = r.Rule
	case isBroken:
		f.Rule = RuleLedgerFile
	case errors.Is(err, object.ErrMalformed):
		f.Rule = ledger.RuleMalformed
	default:
		return Finding{}, false
	}
	return f, true
}

func rewritten(known, tip object.ID) Finding {
	return Finding{Severity: Failure, Rule: RuleRewritten, Commit: known, Message: fmt.Sprintf(
		"HISTORY WAS REWRITTEN: %s is not in the ledger that leads to %s. Keep this clone, which may hold the only copy of what was removed",
		known.Short(), tip.Short())}
}
