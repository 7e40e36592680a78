package wallet

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Receipt says how far a proposal has got.
type Receipt struct {
	Kind     ledger.Kind `json:"kind"`
	Title    string      `json:"title"`
	Proposal utxo.Hash   `json:"proposal_id,omitzero"`
	Body     string      `json:"body"`
	// Slip says that it is one. Pull is then its issue, Branch its place in the
	// inbox, and Pushed says that it has either.
	Slip bool `json:"slip,omitempty"`
	// File is where the slip was written, for the user to carry on.
	File string `json:"file,omitempty"`
	// Branch and Commit are empty if the files were only staged.
	Branch string    `json:"branch,omitempty"`
	Commit object.ID `json:"commit,omitzero"`
	Pushed bool      `json:"pushed"`
	// Pull is 0 if no pull request was opened. URL is then the page that opens one, if any.
	Pull int    `json:"pull,omitzero"`
	URL  string `json:"url,omitempty"`
	// ID is what the user named the payment, if anything.
	ID string `json:"id,omitempty"`
	// Resumed says that an earlier run made the proposal.
	Resumed bool `json:"resumed"`
	// Waiting says what an open pull request waits for.
	Waiting string `json:"waiting_for,omitempty"`
	// MayVote says that the user's own approval is among what it waits for.
	MayVote bool `json:"-"`
	// InFile is as [Standing.InFile].
	InFile bool `json:"-"`
	Landed bool `json:"landed"`
	// Block is the commit that landed it, if that is known.
	Block object.ID `json:"block,omitzero"`

	payment *payment // if the journal has it
}

// reusesBranch reports whether all transfers of the payment go on one branch.
func (r *Receipt) reusesBranch() bool { return strings.HasPrefix(r.Branch, idBranch) }

// Ref returns what a command line calls the proposal.
func (r *Receipt) Ref() string { return ref(r.Pull, r.Proposal) }

// Label returns what a sentence calls it.
func (r *Receipt) Label() string { return label(r.Pull, r.Proposal) }

// ReceiptOf returns the receipt of a proposal that is valid, or is a slip that is early.
func ReceiptOf(r *Standing) *Receipt {
	if r.slip != nil {
		return r.slip.receipt()
	}
	return &Receipt{
		Kind: r.Verdict.Kind, Title: r.Verdict.Title(), Proposal: r.Verdict.ID, Body: r.Pull.Body,
		Branch: r.Pull.HeadBranch, Commit: r.Head, Pushed: true, Pull: r.Pull.Number, URL: r.Pull.URL,
	}
}

// Submit judges a draft, commits it to a new branch, pushes that and opens the
// pull request, as far as the wallet is online and has a token. If the user has
// the same proposal open already, it returns that. It asks nothing.
func (w *Wallet) Submit(ctx context.Context, d draft.Draft) (*Receipt, error) {
	if !w.State.Policy.HasForge() {
		return nil, errNoForge
	}
	r, err := w.commit(ctx, d)
	if err != nil {
		return nil, err
	}
	mine, err := w.myPulls(ctx)
	if err != nil {
		return nil, err
	}
	for _, open := range mine {
		if open.Verdict != nil && open.Verdict.ID == r.Proposal {
			r = ReceiptOf(open)
			r.Resumed = true
			return r, w.update(ctx, r)
		}
	}
	if err := w.branch(ctx, r); err != nil {
		return nil, err
	}
	if err := w.publish(ctx, r); err != nil {
		return nil, err
	}
	return r, w.update(ctx, r)
}

// commit makes a draft's commit in memory, and has the judge pass it.
func (w *Wallet) commit(ctx context.Context, d draft.Draft) (*Receipt, error) {
	if _, err := w.Name(ctx); err != nil {
		return nil, err
	}
	author := w.Clone.Author
	if w.State.Policy.Forge != ledger.GitHub {
		author = w.Clone.LocalAuthor
	}
	head, err := w.Chain.Propose(d.Edits, author(ctx, w.account.Login), d.Message())
	if err != nil {
		return nil, err
	}
	v, err := w.Chain.Judge(w.State, head, w.account, d.Body)
	if err != nil {
		return nil, err
	}
	return &Receipt{Kind: v.Kind, Title: d.Title, Proposal: v.ID, Body: d.Body, Commit: head}, nil
}

// preview shows what the judge makes of a draft, signatures aside, so that nobody
// is asked to confirm and unlock what would be refused.
func (w *Wallet) preview(d draft.Draft) (*ledger.Verdict, error) {
	tree, err := w.Clone.Edit(w.Chain.Tree(), d.Edits)
	if err != nil {
		return nil, err
	}
	changes, err := w.Clone.Diff(w.Chain.Tree(), tree, len(d.Edits))
	if err != nil {
		return nil, err
	}
	v, err := ledger.Court{Defer: func(ledger.Claim) {}}.Judge(w.State, &ledger.Proposal{
		Author: w.account, Body: d.Body, Base: w.Chain.Tree(), Changes: changes,
		Commits: []ledger.Commit{{Message: d.Message(), Changes: changes}}, BuiltOn: []object.ID{w.Chain.Tip()},
	})
	if err == nil {
		w.describe(w.Log, v)
	}
	return v, err
}

// checkBranch reports why the branch that the user named cannot be made.
func (w *Wallet) checkBranch(ctx context.Context) error {
	if w.Branch == "" {
		return nil
	}
	if err := w.Clone.CheckBranchName(ctx, w.Branch); err != nil {
		return err
	}
	at, err := w.Clone.Branch(ctx, w.Branch)
	if err == nil && !at.IsZero() {
		return hint.With(fmt.Errorf("the branch %s exists already, and is left as it is", w.Branch), "name another with --branch")
	}
	return err
}

// branch stores the commit on a branch that did not exist.
func (w *Wallet) branch(ctx context.Context, r *Receipt) error {
	if err := w.checkBranch(ctx); err != nil {
		return err
	}
	r.Branch = w.Branch
	// The commit's digits keep two clones from choosing one name.
	stem := fmt.Sprintf("%s-%.8s", r.Kind, r.Commit)
	for n, name := 2, stem; r.Branch == ""; n, name = n+1, fmt.Sprintf("%s-%d", stem, n) {
		if at, err := w.Clone.Branch(ctx, name); err != nil {
			return err
		} else if at.IsZero() {
			r.Branch = name
		}
	}
	return w.Clone.CreateBranch(ctx, r.Branch, r.Commit)
}

// stage leaves the change in the index and the work tree, for the user to commit.
func (w *Wallet) stage(ctx context.Context, r *Receipt, d draft.Draft) error {
	if err := w.Clone.Stage(ctx, w.Chain.Tip(), r.Commit); err != nil {
		return err
	}
	r.Commit = object.ID{}
	return atomicfile.WriteShared(w.MessagePath(), []byte(d.Message()+"\n"))
}

// MessagePath returns where staging leaves the commit message.
func (w *Wallet) MessagePath() string { return filepath.Join(w.Clone.GitDir, "GITCOIN_TX_MSG") }

// again adds the next step for a failure on the way to the forge.
func again(err error) error {
	return then(session.Explain(err), "run the same command again: it goes on from here, and does nothing twice")
}

// then adds a next step after any that an error has already.
func then(err error, step string) error {
	if first := hint.Of(err); first != "" {
		step = first + "; then " + step
	}
	return hint.With(err, "%s", step)
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
