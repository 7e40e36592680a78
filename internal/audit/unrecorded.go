package audit

import (
	"github.com/gitcoin/gitcoin/internal/audit/manual"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// unrecorded judges a block with no record of its own. It is the only way into package manual.
func (r *replayer) unrecorded(step *reading) ([]Entry, error) {
	result, err := manual.Judge(manual.Request{
		Auditor:     manualAuditor{r},
		Chain:       r.Chain,
		State:       r.state,
		Step:        step.Step,
		Areas:       step.areas,
		SkipDropped: r.recounts,
	})
	r.res.findings = append(r.res.findings, result.Findings...)
	for _, claim := range result.Claims {
		r.res.claims = append(r.res.claims, pending{Claim: claim, pull: result.Pull})
	}
	return result.Entries, inPull(result.Pull, err)
}

// manualAuditor implements [manual.Auditor] at the tip of a replay.
type manualAuditor struct{ r *replayer }

func (a manualAuditor) ReplaySide(good, tip object.ID) (*manual.Side, error) {
	s, err := replaySide(a.r.ctx, a.r.Repo, good, tip)
	if err != nil {
		return nil, err
	}
	side := &manual.Side{Fork: s.fork, Line: s.line, Good: s.good(), Blocks: s.blocks()}
	for _, res := range s.passed {
		side.Findings = append(side.Findings, res.findings...)
	}
	return side, nil
}

func (a manualAuditor) FirstDropped(side *manual.Side, keysCount bool) (*Block, error) {
	return firstDropped(a.r.ctx, a.r.Repo, side.Fork, a.r.Tip(), side.Blocks, keysCount)
}

func (a manualAuditor) CheckResult(changes []object.Change, want *ledger.State) error {
	return a.r.checkResult(changes, want)
}
