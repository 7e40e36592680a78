package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A replayer moves a chain forward, judging each block against the one before.
type replayer struct {
	*chain.Chain
	ctx   context.Context // for the replays within this one
	end   object.ID       // the last block to replay
	state *ledger.State   // at the chain's tip
	res   *result         // of the block in hand

	recounts bool // it lists what a line did, and leaves dropped blocks to another replay
}

func (r *replayer) begin(commit object.ID) *result {
	r.res = &result{commit: commit, verified: make(chan struct{})}
	return r.res
}

func (r *replayer) warn(refusal *ledger.Refusal) {
	r.res.findings = append(r.res.findings, Finding{Severity: Warning, Rule: refusal.Rule, Commit: r.res.commit, Message: refusal.Message})
}

// note reports something about the block in hand that is valid, and worth knowing.
func (r *replayer) note(rule ledger.Rule, message string) {
	r.res.findings = append(r.res.findings, Finding{Severity: Notice, Rule: rule, Commit: r.res.commit, Message: message})
}

// court leaves the signatures of a pull request to the verifiers.
func (r *replayer) court(pull int) ledger.Court {
	return ledger.Court{Defer: func(c ledger.Claim) { r.res.claims = append(r.res.claims, pending{Claim: c, pull: pull}) }}
}

// load reads the state at the chain's tip. Only one on the way may be broken.
func (r *replayer) load() (err error) {
	if r.Tip() == r.end {
		r.state, err = r.State()
	} else {
		r.state, err = r.PastState()
	}
	return err
}

// genesis checks the first state. Its keys are the founder's word, so a bad
// one is a failure only where our own tools would have refused it.
func (r *replayer) genesis() error {
	if err := r.load(); err != nil {
		return err
	}
	if err := r.checkPaths(); err != nil {
		return err
	}
	coins, err := ledger.JudgeGenesis(r.state)
	if err != nil {
		return err
	}
	if refusal := ledger.AsRefusal(ledger.CheckKeys(r.state.Keys)); refusal != nil && r.state.HasPolicy {
		return refusal
	} else if refusal != nil {
		r.warn(refusal)
	}
	return r.finish(&Block{Start: coins})
}

// checkPaths reads the whole first tree, since later ones are checked only
// where they differ from it.
func (r *replayer) checkPaths() error {
	changes, err := r.Repo.Diff(object.ID{}, r.Tree(), inspect.MaxStep)
	if err != nil {
		return err
	}
	for _, c := range changes {
		if area := ledger.AreaOf(c.Path); area == ledger.AreaForbidden || area == ledger.AreaRecord {
			return ledger.Refuse(ledger.RuleGenesis, "a genesis cannot hold %.120q", c.Path)
		}
	}
	return nil
}

// given reads a state that the auditor takes on trust.
func (r *replayer) given() error {
	if err := r.load(); err != nil {
		return err
	}
	b := new(Block)
	var supply utxo.Amount
	for coin, err := range r.Coins() {
		if err != nil {
			return err
		}
		if supply, err = supply.Add(coin.Amount); err != nil {
			return ledger.Refuse(RuleCoins, "%v", err)
		}
		b.Start = append(b.Start, coin)
	}
	r.res.given = true
	return r.finish(b)
}

// resume goes on from a state that an earlier audit passed.
func (r *replayer) resume() error {
	err := r.load()
	if err == nil {
		r.res.names = &r.state.Registers
	}
	return err
}

// recount is resume, for a replay within the search for dropped blocks.
func (r *replayer) recount() error {
	r.recounts = true
	return r.resume()
}

func (r *replayer) next(step *reading) error {
	b, err := r.judge(step)
	if err != nil {
		return err
	}
	if err := r.Advance(step.Step); err != nil {
		return err
	}
	if err := r.load(); errors.Is(err, chain.ErrNoLedger) {
		return ledger.Refuse(RuleCoins, "no coin is left")
	} else if err != nil {
		return err
	}
	return r.finish(b)
}

// judge returns the entries of a block that follows the tip.
func (r *replayer) judge(step *reading) (*Block, error) {
	if step.err != nil {
		return nil, step.err
	}
	repair, err := inspect.IsRepair(r.Repo, step.ID)
	if err != nil {
		return nil, err
	} else if repair {
		err := r.repair(step.Step)
		return &Block{Mended: r.res.findings}, err
	}
	b := &Block{Recorded: step.record != nil}
	if err := r.checkDate(step); err != nil {
		return nil, err
	}
	if b.Recorded {
		b.Entries, err = r.recorded(step)
	} else {
		b.Entries, err = r.unrecorded(step)
	}
	return b, err
}

// checkDate keeps changes to the ledger in order. Any other commit may come
// from a clock that is wrong, and so a change by hand only gets a warning.
func (r *replayer) checkDate(step *reading) (err error) {
	var floor time.Time
	if step.record != nil {
		floor, err = r.Floor(r.state)
	} else if r.state.HasPolicy && slices.ContainsFunc(step.Changes, r.state.Policy.TouchesLedger) {
		floor, err = r.Dated()
	}
	if err != nil || !step.Committed.Before(floor) {
		return err
	}
	to, resets, err := r.ClockReset(r.Tip(), step.ID)
	if err != nil {
		return err
	}
	if resets && !step.Committed.Before(to) {
		r.note(RuleClockReset, fmt.Sprintf("it sets the ledger's clock back from %s to %s",
			floor.UTC().Format(time.RFC3339), step.Committed.UTC().Format(time.RFC3339)))
		return nil
	}
	refusal := ledger.Refuse(RuleTime, "it is dated %s, before the block that it follows, of %s",
		step.Committed.UTC().Format(time.RFC3339), floor.UTC().Format(time.RFC3339))
	if step.record != nil || inspect.PullOf(step.Message) != 0 {
		return refusal
	}
	for _, id := range step.Parents {
		// A `git pull` is no older than what it pulls.
		if parent, err := r.Repo.Commit(id); err != nil || id != r.Tip() && !parent.Committed.Before(floor) {
			return err
		}
	}
	r.warn(refusal)
	return nil
}

// finish describes the chain's tip.
func (r *replayer) finish(b *Block) error {
	commit, err := r.Repo.Commit(r.Tip())
	if err != nil {
		return err
	}
	b.Commit, b.Time, b.Registers = commit.ID, commit.Committed.UTC(), r.state.Registers
	if b.Height, err = r.Height(); err != nil {
		return err
	}
	if b.Root, err = r.Root(); err != nil {
		return err
	}
	r.res.block = b
	return nil
}
