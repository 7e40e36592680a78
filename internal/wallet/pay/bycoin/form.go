package bycoin

import (
	"context"
	"crypto"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/preview"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var errTooBig = errors.New("the transfer does not fit in a pull request or a slip")

// A form is how a transfer is written: as a slip, or as the commit of a pull request.
type form interface {
	isSlip() bool

	// measure returns errTooBig if a transfer would not fit, with the votes that it needs.
	measure(ctx context.Context, spend draft.Spend) error

	// send shows a transfer, and once the user agrees, signs it, adds it to the
	// payment p in the journal, and only then hands it in.
	send(ctx context.Context, r *run, spend draft.Spend, p *journal.Payment) (*outbox.Result, error)

	// judgeUnposted judges a transfer of this form that an earlier run has signed. It
	// returns neither a verdict nor an error if the transfer has left the wallet, or this run cannot send it.
	judgeUnposted(ctx context.Context, r *run, f *finding, t *journal.Transfer) (*ledger.Verdict, error)
}

// form returns the form that the run's route takes.
func (p *Payer) form() (form, error) {
	chosen, err := p.Routes.Chosen()
	if err != nil {
		return nil, err
	}
	if chosen.Origin() == proposal.PullRequest {
		return &pullForm{payer: p}, nil
	}
	return &slipForm{payer: p}, nil
}

type slipForm struct{ payer *Payer }

func (*slipForm) isSlip() bool { return true }

// content returns a spend's slip. A fund's is from the user, as its signer.
func (f *slipForm) content(spend draft.Spend) txbody.Slip {
	content := draft.TransferSlip(spend.From, spend.Inputs, spend.Payments)
	if fund, isFund := strings.CutPrefix(spend.From, utxo.FundPrefix); isFund {
		content.From, _ = f.payer.Ledger.State.Identify(f.payer.User.Account()) // the purse has found the user
		content.Fund = fund
	}
	return content
}

func (f *slipForm) measure(_ context.Context, spend draft.Spend) error {
	l := f.payer.Ledger
	if len(spend.Inputs) > txbody.MaxInputs {
		return errTooBig
	}
	s, err := draft.Slip(l.State, l.Chain.Tip(), l.Now(), f.content(spend))
	if err != nil {
		return err
	}
	if utf8.RuneCountInString(s.String()) > outbox.MaxPaymentLength(l.State, spend.From) {
		return errTooBig
	}
	return nil
}

func (f *slipForm) send(ctx context.Context, r *run, spend draft.Spend, p *journal.Payment) (*outbox.Result, error) {
	l := f.payer.Ledger
	out := f.payer.Console
	set := r.purse.set
	unsigned, verdict, err := f.payer.Outbox.Draft(ctx, set, f.content(spend))
	if err != nil {
		return nil, err
	}
	preview.Verdict(out.Log, l, verdict)
	if err := preview.FundPayment(ctx, out.Log, l, set, verdict); err != nil {
		return nil, err
	}
	out.WarnOnce(set.Cautions(pending.NewSlip(unsigned))...)
	f.warnOfPulls(r.earlier.others, unsigned)
	if r.order.DryRun {
		shown := route.Submission{Kind: verdict.Kind, Title: verdict.Title(), IsSlip: true}
		return &outbox.Result{Submission: shown}, nil
	}
	key, err := f.payer.User.Agree(ctx, "Sign this?")
	if err != nil {
		return nil, err
	}
	signed, err := f.payer.Outbox.Sign(set, unsigned, key)
	if err != nil {
		return nil, err
	}
	result := &outbox.Result{Submission: signed.Submission()}
	if err := r.addTransfer(result, p); err != nil {
		return nil, err
	}
	return result, r.postSlip(ctx, result, signed)
}

// warnOfPulls goes by the journal, where the run cannot see whether a pull request is still open.
func (f *slipForm) warnOfPulls(others []*journal.Payment, unsigned *txbody.Slip) {
	if f.payer.Ledger.Session != nil {
		return
	}
	for _, p := range others {
		for _, t := range p.Own() {
			if t.Pull != 0 && !p.Touched.IsZero() && shareCoin(t, unsigned) {
				f.payer.Console.Warn("#%d (%s) spends the same coin; "+
					"unless that is closed, only one of the two can land",
					t.Pull, f.payer.Ledger.InUnit(t.Tx.Title()))
			}
		}
	}
}

func (f *slipForm) judgeUnposted(_ context.Context, r *run, _ *finding, t *journal.Transfer) (*ledger.Verdict, error) {
	s := r.purse.set.Slip(ledger.SlipID(t.Slip))
	if s == nil || s.Way != "" || s.GivenUp || !f.payer.User.Wrote(s.Slip) {
		return nil, nil
	}
	return r.purse.set.Judge(ledger.Court{}, s.Slip, f.payer.User.Account())
}

type pullForm struct {
	payer *Payer
	// unspent and height are set by the first draft.
	unspent ledger.Set
	height  int64
}

// standIn signs what is only measured or shown, and never leaves memory.
var standIn = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))

func (*pullForm) isSlip() bool { return false }

func (f *pullForm) draft(ctx context.Context, spend draft.Spend, key crypto.Signer) (draft.Draft, error) {
	l := f.payer.Ledger
	if f.unspent == nil {
		index, err := l.Index(ctx)
		if err != nil {
			return draft.Draft{}, err
		}
		f.unspent = index.Set()
		f.height = height(l)
	}
	spend.Height = f.height
	return draft.Transfer(l.State, f.unspent, spend, key)
}

// height is advisory. A block's record spares counting a long history, which a shallow clone does not even have.
func height(l *view.View) int64 {
	var recorded int64
	file, errFile := l.Clone.Stat(l.Chain.Tree(), ledger.RecordPath)
	record, errRecord := ledger.ReadFile(l.Clone, ledger.RecordPath, file, ledger.MaxRecordSize, ledger.ParseRecord)
	tip, errTip := l.Clone.Commit(l.Chain.Tip())
	if errors.Join(errFile, errRecord, errTip) == nil {
		recorded = max(record.Height, 0)
		if len(tip.Parents) > 0 && tip.Parents[0] == record.Parent {
			return recorded
		}
	}
	if counted, err := l.Chain.Height(); err == nil {
		return counted
	}
	return recorded
}

func (f *pullForm) measure(ctx context.Context, spend draft.Spend) error {
	if len(spend.Inputs) > txbody.MaxInputs {
		return errTooBig
	}
	_, err := f.draft(ctx, spend, standIn)
	if errors.Is(err, txbody.ErrTooLong) {
		return errTooBig
	}
	return err
}

func (f *pullForm) send(ctx context.Context, r *run, spend draft.Spend, p *journal.Payment) (*outbox.Result, error) {
	trial, err := f.draft(ctx, spend, standIn)
	if err != nil {
		return nil, err
	}
	verdict, err := f.payer.Outbox.JudgeDraft(trial)
	if err != nil {
		return nil, err
	}
	preview.Verdict(f.payer.Console.Log, f.payer.Ledger, verdict)
	if r.order.DryRun {
		return &outbox.Result{Submission: route.Submission{Kind: verdict.Kind, Title: trial.Title, ID: verdict.ID}}, nil
	}
	key, err := f.payer.User.Agree(ctx, "Sign this?")
	if err != nil {
		return nil, err
	}
	signed, err := f.draft(ctx, spend, key)
	if err != nil {
		return nil, err
	}
	result, err := f.payer.Outbox.Commit(ctx, signed)
	if err != nil {
		return nil, err
	}
	pulls := f.payer.Routes.Pulls
	if pulls.Stages() {
		return result, pulls.Stage(ctx, &result.Submission, signed.Message())
	}
	result.IDKey = r.idKey(r.order.ID)
	if err := pulls.Store(ctx, &result.Submission); err != nil {
		return nil, err
	}
	if !r.journalled() {
		return result, nil
	}
	if err := r.addTransfer(result, p); err != nil {
		return nil, err
	}
	return result, r.postPull(ctx, result)
}

func (f *pullForm) judgeUnposted(
	ctx context.Context, r *run, found *finding, t *journal.Transfer,
) (*ledger.Verdict, error) {
	l := f.payer.Ledger
	if err := r.findPull(ctx, &found.result.Submission); err != nil {
		return nil, err
	}
	if found.result.Number != 0 || !l.Clone.Has(t.Commit) || !f.payer.Routes.Pulls.Admits(t.Branch) {
		return nil, nil
	}
	return l.Chain.Judge(l.State, t.Commit, f.payer.User.Account(), t.Body)
}
