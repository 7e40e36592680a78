package reply

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// TellPayees comments on the pull requests that have paid someone in the last day, and
// tells of that day's returns. Neither is in any list, so it goes by the blocks, and the
// notes say how far it has come.
func (r *Replier) TellPayees(ctx context.Context) error {
	c := r.sweep.View.Chain
	notes := r.sweep.Notes
	atTip, err := c.State()
	if err != nil {
		return err
	}
	var blocks []*chain.Landing
	if !atTip.Policy.MuteMentions {
		blocks, err = c.PaidAfter(notes.Told, r.sweep.View.Start.Add(-state.NoteLife))
		if err != nil {
			return err
		}
	}
	for _, block := range blocks {
		if block.Record != nil && len(block.Record.Returns) > 0 && !block.Elsewhere && notes.ToldPull == 0 {
			if !r.sweep.Budget.Allows(budget.Receipts) || !r.sweep.Budget.MayComment() {
				r.queue.PutOff(queue.Soon)
				return nil
			}
			err := r.tellRefunded(ctx, block.Block, &atTip.Registers)
			if err := r.sweep.Paced.UnlessRefused(err); err != nil {
				return r.queue.UnlessBusy(err)
			}
		}
		for _, entry := range pullEntries(block) {
			// An entry from before a move has the number 0, and so is skipped too.
			if entry.Kind != ledger.KindTransfer || entry.Pull <= notes.ToldPull {
				continue
			}
			if !r.sweep.Budget.Allows(budget.Routine) || !r.sweep.Budget.MayComment() {
				r.queue.PutOff(queue.Soon)
				return nil
			}
			err := r.tellPayeesOf(ctx, entry, block, &atTip.Registers)
			if err := r.sweep.Paced.UnlessRefused(err); err != nil {
				return r.queue.UnlessBusy(err)
			}
			notes.ToldPull = entry.Pull
		}
		notes.Told = block.Block
		notes.ToldPull = 0
	}
	notes.Told = c.Tip()
	notes.ToldPull = 0
	return nil
}

// pullEntries returns a block's pull requests, by number. Of one that a maintainer
// has merged, git has only that number.
func pullEntries(block *chain.Landing) []ledger.Entry {
	if block.Record == nil {
		return []ledger.Entry{{Pull: block.Pull, Kind: ledger.KindTransfer}}
	}
	entries := slices.DeleteFunc(slices.Clone(block.Record.Entries), ledger.Entry.IsSlip)
	slices.SortFunc(entries, func(a, b ledger.Entry) int { return a.Pull - b.Pull })
	return entries
}

// tellPayeesOf comments on one pull request, if that would notify anyone. It returns
// [state.ErrBusy] if the comment must wait, for the lease or for the hour to turn.
func (r *Replier) tellPayeesOf(
	ctx context.Context, entry ledger.Entry, block *chain.Landing, registers *ledger.Registers,
) error {
	if err := r.mayAnnounce(ctx); err != nil {
		return err
	}
	transfer, err := r.transferOf(ctx, entry, block)
	if err != nil {
		return err
	}
	names := notify.PayeesToMention(registers, transfer)
	people, err := r.sweep.Paced.LookUp(ctx, registers, names)
	if err != nil || !slices.ContainsFunc(names, people.Reaches) {
		return err
	}
	// What this sweep has read will do: it writes only if no other has had the lease since.
	comments, read := r.queue.Comments(entry.Pull)
	if !read {
		comments, err = r.sweep.Step.Forge.Comments(ctx, entry.Pull)
		if err != nil {
			return err
		}
	}
	payment := notify.Payment{Transfer: transfer, Block: block.Block, Registers: registers, Comments: comments}
	pull := proposal.Proposal{Origin: proposal.PullRequest, Number: entry.Pull}
	return r.sweep.Paced.Apply(ctx, pull, notify.Paid(payment, people, r.sweep.Step.Site))
}

// mayAnnounce returns [state.ErrBusy] if a notice must wait, for the lease or for the hour to turn.
func (r *Replier) mayAnnounce(ctx context.Context) error {
	if err := r.sweep.Lease.Read(ctx); err != nil {
		return err
	}
	if r.sweep.Lease.Barred() || !r.hourAllows(budget.Announcements) {
		return state.ErrBusy
	}
	return nil
}

// tellRefunded opens and closes one issue about a block's returns, which came in
// no issue of their own. It returns [state.ErrBusy] if that must wait.
func (r *Replier) tellRefunded(ctx context.Context, block object.ID, registers *ledger.Registers) error {
	if err := r.mayAnnounce(ctx); err != nil {
		return err
	}
	returns, err := r.sweep.View.Chain.ReturnsOf(block)
	if err != nil {
		return err
	}
	people, err := r.sweep.Paced.LookUp(ctx, registers, notify.RefundedToMention(registers, returns))
	if err != nil {
		return err
	}
	return r.sweep.Paced.Announce(ctx, notify.Returned(registers, block, returns, people))
}

// transferOf returns the transfer of an entry, or nil. A body on the forge can be
// edited, and is believed only if that very block made its coins.
func (r *Replier) transferOf(ctx context.Context, entry ledger.Entry, block *chain.Landing) (*txbody.Transfer, error) {
	if block.Record != nil {
		return entry.Transfer(), nil
	}
	pull, err := r.sweep.Step.Forge.Pull(ctx, entry.Pull)
	if err != nil {
		return nil, err
	}
	transfer, _ := txbody.Parse(pull.Body) // any other body is no transfer
	if transfer == nil {
		return nil, nil
	}
	holding, err := r.sweep.View.Chain.Holding(transfer)
	if err != nil || holding == nil || holding.Block != block.Block {
		return nil, err
	}
	return transfer, nil
}
