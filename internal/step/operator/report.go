package operator

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Status is how a slip came out.
type Status string

// The statuses.
const (
	Landed  Status = "landed"
	Refused Status = "refused"
	// Waiting is for a slip that lacks only votes, or an earlier slip.
	Waiting Status = "waiting"
)

// A Report is what a run did.
type Report struct {
	Landed  int `json:"landed"`
	Refused int `json:"refused"`
	Waiting int `json:"waiting"`
	// Replaced and Cancelled count those of the refused slips whose ids another slip has used.
	Replaced  int `json:"replaced"`
	Cancelled int `json:"cancelled"`
	// Failed says that a slip was refused. One that was replaced or cancelled counts
	// only if the user named its file, since its payer has asked for just that.
	Failed bool `json:"-"`
	// Unit is the ledger's symbol.
	Unit string `json:"unit"`

	Branch string    `json:"branch"`
	Tip    object.ID `json:"tip"`
	// Repair is the one that landed before the blocks, if any did.
	Repair  object.ID   `json:"repair,omitzero"`
	Blocks  []object.ID `json:"blocks"`
	Slips   []Row       `json:"slips"`
	Returns []Return    `json:"returns"`
}

// A Return is what a block has given back of one escrow.
type Return struct {
	// Account is the bounty whose deadline has passed, or the name that nobody has claimed.
	Account string `json:"account"`
	// Subject is a bounty's, and a stranger's text.
	Subject string         `json:"subject,omitzero"`
	Refunds []ledger.Share `json:"refunds"`
	Block   object.ID      `json:"block"`
}

// addBlock lists a block, and the verdicts of its returns.
func (r *Report) addBlock(block object.ID, returns []*ledger.Verdict) {
	r.Blocks = append(r.Blocks, block)
	for _, v := range returns {
		made := Return{Account: v.Release.Account, Block: block}
		if v.Release.Bounty != nil {
			made.Subject = v.Release.Bounty.Subject
		}
		for _, refund := range v.Release.Refunds {
			made.Refunds = append(made.Refunds, ledger.Share{To: refund.To, Amount: refund.Amount})
		}
		r.Returns = append(r.Returns, made)
	}
}

// A Row is one slip, however many copies came. Its text can quote a stranger's.
type Row struct {
	Status  Status          `json:"status"`
	Sources []string        `json:"sources"`
	ID      utxo.Hash       `json:"id,omitzero"`
	Kind    txbody.SlipKind `json:"kind,omitzero"`
	From    string          `json:"from,omitzero"`
	Title   string          `json:"title,omitzero"`
	// Payment is set for a slip of rules 2.
	Payment proposal.PaymentState `json:"payment,omitzero"`
	// Block holds the slip, since this run or an earlier one.
	Block   object.ID   `json:"block,omitzero"`
	Rule    ledger.Rule `json:"rule,omitzero"`
	Message string      `json:"message,omitzero"`
	Hint    string      `json:"hint,omitzero"`

	// done says that all which the slip asks for was done before.
	done bool
}

// A judge says why slips have not landed, once all that can have.
type judge struct {
	chain *chain.Chain
	state *ledger.State
	now   time.Time
	// joining has the folded names of the holders and funds whose admission waits for votes.
	joining map[string]bool
}

// add lists how each slip came out, once all that can land has.
func (r *Report) add(c *chain.Chain, slips []*candidate, now time.Time) error {
	state, err := c.State()
	if err != nil {
		return err
	}
	r.Unit = state.Policy.Unit()
	j := judge{chain: c, state: state, now: now, joining: map[string]bool{}}
	// Admissions come first, since any other slip may be waiting for one.
	rows := make([]Row, len(slips))
	for _, admissions := range []bool{true, false} {
		for i, slip := range slips {
			if slip.admits() != admissions {
				continue
			}
			rows[i], err = j.row(slip)
			if err != nil {
				return fmt.Errorf("cannot judge %s: %w", slip.copies[0].source, err)
			}
		}
	}
	for i, row := range rows {
		r.addRow(row, slips[i].named())
	}
	return nil
}

// addRow lists and counts a row. Old news is passed over, unless the user named the slip's file.
func (r *Report) addRow(row Row, named bool) {
	if row.done && !named {
		return
	}
	r.Slips = append(r.Slips, row)
	switch row.Status {
	case Landed:
		r.Landed++
	case Waiting:
		r.Waiting++
	case Refused:
		r.Refused++
		switch row.Payment {
		case proposal.PaymentReplaced:
			r.Replaced++
		case proposal.PaymentCancelled:
			r.Cancelled++
		default:
			r.Failed = true
		}
		r.Failed = r.Failed || named
	}
}

// admits reports whether a slip gives a person a first key, or creates a fund.
func (c *candidate) admits() bool {
	return c.kind() == ledger.KindRegister || c.kind() == ledger.KindFundCreate
}

// named reports whether the user pointed at a file of the slip.
func (c *candidate) named() bool {
	return slices.ContainsFunc(c.copies, func(p paper) bool { return p.named })
}

// row says how a slip came out, and marks it as final if no later run need see it.
func (j judge) row(c *candidate) (Row, error) {
	row := Row{Status: Landed, Payment: proposal.PaymentLanded, ID: c.id, Block: c.block}
	for _, p := range c.copies {
		row.Sources = append(row.Sources, p.source)
	}
	row.Sources = slices.Compact(row.Sources)
	refusal := c.copies[0].refusal
	if len(c.forms) > 0 {
		row.Kind = c.forms[0].Kind
		row.From = c.forms[0].From
		row.Title = c.forms[0].Title()
	}
	if len(c.forms) > 0 && c.block.IsZero() {
		err := j.explain(c, &row)
		refusal = ledger.AsRefusal(err)
		if err != nil && refusal == nil {
			return Row{}, err
		}
	}
	if refusal != nil {
		row.Status = Refused
		row.Rule = refusal.Rule
		row.Message = refusal.Message
		row.Hint = refusal.Hint
	}
	if !c.kind().NeedsRules2() {
		row.Payment = ""
	}
	c.final = row.Status == Landed || refusal != nil && !needsLaterTools(refusal)
	return row, nil
}

// needsLaterTools reports whether a later version of the tools may land what this one refuses.
func needsLaterTools(refusal *ledger.Refusal) bool {
	return errors.Is(refusal, ledger.ErrUpgrade) || errors.Is(refusal, txbody.ErrSlipKind)
}

// explain returns the refusal of a slip that this run has not landed, or else has
// the row say what it waits for.
func (j judge) explain(c *candidate, row *Row) error {
	var refusal *ledger.Refusal
	for _, form := range c.forms {
		p := proposal.FromSlip(c.copies[0].origin, form, forge.User{})
		status, err := proposal.StatusOf(j.chain, p, j.now)
		if err != nil {
			return err
		}
		switch {
		case status.Landed:
			return j.refuseLanded(c, status, row)
		case status.Policy.HasForge() && !status.Policy.IsMove(form):
			row.Payment = proposal.PaymentRefused
			return &ledger.Refusal{
				Rule:    ledger.RuleRoad,
				Message: onlyPosted(status.Policy),
				Hint:    "it has just moved; make the proposal again there",
			}
		case status.Verdict != nil:
			return j.awaitVotes(c, status, row)
		case status.Early():
			row.wait(status.Refusal.Message, status.Refusal.Hint)
			return nil
		case j.awaitsAccounts(form, status.Refusal):
			row.wait(status.Refusal.Message, "it waits for a registration or a new fund that is short of votes")
			return nil
		case refusal == nil || refusal.Rule == ledger.RuleSignature:
			// A copy with a bad signature must not hide why the true one is refused.
			refusal = status.Refusal
			row.Payment = status.PaymentState(j.now)
			row.done = status.DoneByOther()
		}
	}
	if refusal.Rule == ledger.RuleBalance && c.kind().PicksCoins() {
		// Its id is free, so whoever keeps the file can settle it again.
		refusal.Hint = "settle this slip again once the balance covers it; " +
			"before signing another for the same payment, `gitcoin cancel` this one"
	}
	return refusal
}

// refuseLanded returns the refusal of a slip that an earlier run has landed.
func (j judge) refuseLanded(c *candidate, status *proposal.Status, row *Row) error {
	row.done = true
	row.Payment = proposal.PaymentLanded
	// Old news in a folder is passed over, and must cost no walk of the history.
	if c.named() && status.Block.IsZero() {
		if err := status.FindBlock(j.chain, j.now); err != nil {
			return err
		}
	}
	if status.Block.IsZero() {
		return ledger.Refuse(ledger.RuleLanded, "it has landed already")
	}
	row.Block = status.Block
	landing := chain.SlipLanding{Block: status.Block, Number: status.RecordedNumber}
	return ledger.Refuse(ledger.RuleLanded, "it has landed already, in %s", landing)
}

func (r *Row) wait(message, hint string) {
	r.Status = Waiting
	r.Payment = proposal.PaymentPending
	r.Message = message
	r.Hint = hint
}

// awaitsAccounts reports whether every key and fund that a slip lacks is on its way.
func (j judge) awaitsAccounts(slip *txbody.Slip, r *ledger.Refusal) bool {
	if r.Rule != ledger.RuleNoKey && r.Rule != ledger.RuleRecipient && r.Rule != ledger.RuleNoFund {
		return false
	}
	lacking := func(name string) bool {
		return !utxo.IsBounty(name) && !j.state.CanSpend(name) && !j.joining[ledger.Fold(name)]
	}
	paysLacking := slices.ContainsFunc(slip.Payments, func(p txbody.Payment) bool { return lacking(p.To) })
	return !lacking(slip.From) && !lacking(slip.Payer()) && !paysLacking
}

// awaitVotes has the row of a valid slip say whose votes it lacks.
func (j judge) awaitVotes(c *candidate, status *proposal.Status, row *Row) error {
	if err := status.CountLines(c.votes); err != nil {
		return err
	}
	v := status.Verdict
	switch v.Kind {
	case ledger.KindRegister:
		j.joining[ledger.Fold(v.Author)] = true
	case ledger.KindFundCreate:
		j.joining[ledger.Fold(v.NextFund.Account())] = true
	}
	tally := status.Tally
	needed := text.Count(status.ApproversNeeded(), "approval")
	message := fmt.Sprintf("it has %d of the %s that it needs", len(status.Approvers()), needed)
	unreadable := slices.IndexFunc(c.copies, func(p paper) bool { return p.badVote != nil })
	if len(tally.Ignored) > 0 {
		message += "; a vote does not count: " + tally.Ignored[0].Reason
	} else if unreadable >= 0 {
		message += "; " + c.copies[unreadable].badVote.Error()
	}
	missing := text.Cut(strings.Join(status.MissingVoters(), ", "), 200)
	row.wait(message, "`gitcoin approve` adds the vote of any of: "+missing)
	return nil
}
