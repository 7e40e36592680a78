package byid

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/follow"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A job is the work on one item of a batch.
type job struct {
	Item
	id txbody.PaymentID
	// outbox writes to the job's own file, if the user has named one for the batch.
	outbox *outbox.Outbox

	// payment and verdict are nil for an item that is pending.
	payment *payment
	verdict *ledger.Verdict
	// slip is the pending one, or the new one once that is signed.
	slip *pending.Slip
}

// Pay shows the items that are not pending, and once the user agrees, signs them. It then hands in every
// item's slip, and returns a result for each, in order. After any error, the same run is safe to make again.
//
// If the user has named a file, one slip goes there, and the others go to files beside it.
func (b *Batch) Pay(ctx context.Context, items []Item, f *follow.Follower) ([]*outbox.Result, error) {
	jobs, err := b.plan(ctx, items)
	if err != nil {
		return nil, err
	}
	unsigned := slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return j.slip != nil })
	if len(unsigned) > 0 {
		if err := b.checkBalance(ctx, items); err != nil {
			return nil, err
		}
		if err := b.sign(ctx, unsigned); err != nil {
			return nil, err
		}
	}
	results := make([]*outbox.Result, len(jobs))
	for i, j := range jobs {
		results[i] = &outbox.Result{OrderID: j.Text, Resumed: j.Pending != nil}
		results[i].Submission, err = b.deliver(ctx, j)
		if err != nil {
			return nil, err
		}
	}
	return results, b.update(ctx, results, f)
}

func (b *Batch) plan(ctx context.Context, items []Item) ([]*job, error) {
	jobs := make([]*job, len(items))
	for i, item := range items {
		j := &job{Item: item, outbox: b.run.Outbox, slip: item.Pending}
		jobs[i] = j
		if item.Pending != nil {
			j.id = item.Pending.PaymentID
			continue
		}
		var err error
		j.payment, err = b.freePayment(ctx, item.Text)
		if err != nil {
			return nil, err
		}
		j.id = j.payment.id
	}
	if out := b.run.Outbox.Out; out != "" {
		for i, file := range chooseFiles(jobs, out) {
			jobs[i].outbox = b.run.Outbox.ToFile(file)
		}
	}
	return jobs, nil
}

// chooseFiles returns a file for each job. Out is for the slip that it holds already, or else
// for the first. Any other slip stays in the file that it has, since that may hold votes.
func chooseFiles(jobs []*job, out string) []string {
	extension := filepath.Ext(out)
	files := make([]string, len(jobs))
	named := 0
	for i, j := range jobs {
		files[i] = fmt.Sprintf("%s-%.12s%s", strings.TrimSuffix(out, extension), j.id, extension)
		if j.slip == nil {
			continue
		}
		if j.slip.FileText() != "" {
			files[i] = j.slip.File
		}
		if route.TextIn(out, j.slip.ID) != "" {
			named = i
		}
	}
	files[named] = out
	return files
}

// sign has the judge pass every slip before the user is asked. In a dry run it stops after the preview.
func (b *Batch) sign(ctx context.Context, jobs []*job) error {
	r := b.run
	verdicts := make([]*ledger.Verdict, len(jobs))
	for i, j := range jobs {
		content := draft.PaySlip(r.author, r.account, j.id, []txbody.Payment{j.Payment})
		var err error
		_, j.verdict, err = j.outbox.Draft(ctx, b.Set, content)
		if err != nil {
			return err
		}
		if j.verdict == nil {
			return hint.With(errors.New("the balance has just changed, and nothing was sent"), "run this again")
		}
		verdicts[i] = j.verdict
		if old := j.payment.newest; old != nil {
			r.Console.Say("This replaces %s. They share an id, so only one of them can land.", r.name(old))
		}
	}
	if err := preview.Batch(ctx, r.Console.Log, r.Ledger, b.Set, verdicts); err != nil {
		return err
	}
	if r.order.DryRun {
		return nil
	}
	key, err := r.User.Agree(ctx, "Sign this?")
	if err != nil {
		return err
	}
	for _, j := range jobs {
		j.slip, err = j.outbox.Sign(b.Set, j.verdict.Slip, key)
		if err != nil {
			return err
		}
	}
	return nil
}

// deliver hands in a job's slip, unless that is where it belongs, and returns where it is.
func (b *Batch) deliver(ctx context.Context, j *job) (route.Submission, error) {
	r := b.run
	if j.slip == nil {
		return route.Submission{Kind: j.verdict.Kind, Title: j.verdict.Slip.Title(), IsSlip: true}, nil
	}
	if j.payment != nil {
		if err := r.Outbox.WithdrawVersions(ctx, r.set, j.slip); err != nil {
			return route.Submission{}, err
		}
	}
	isFiled := r.Ledger.Session == nil && j.slip.FileText() != ""
	stays := j.outbox.Out == "" && (isFiled || !r.User.Wrote(j.slip.Slip))
	if stays || r.order.DryRun {
		return j.slip.Submission(), nil
	}
	return j.outbox.Deliver(ctx, j.slip, "")
}

// update is [follow.Follower.Update] for many results, with one reading of the payer's slips.
func (b *Batch) update(ctx context.Context, results []*outbox.Result, f *follow.Follower) error {
	set, err := b.run.Pending.Read(ctx, b.Set.Filter)
	if err != nil {
		return console.Retry(err)
	}
	for _, result := range results {
		s := set.Slip(result.ID)
		if s == nil {
			if err := f.Update(ctx, result); err != nil {
				return err
			}
			continue
		}
		e, err := set.Entry(ctx, s)
		if err != nil {
			return console.Retry(err)
		}
		if err := f.Apply(result, e); err != nil {
			return err
		}
	}
	return nil
}
