package outbox

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
)

// JudgeDraft has the judge pass a pull request but for its signatures. It writes nothing.
func (o *Outbox) JudgeDraft(d draft.Draft) (*ledger.Verdict, error) {
	base := o.Ledger.Chain.Tree()
	tree, err := o.Ledger.Clone.Edit(base, d.Edits)
	if err != nil {
		return nil, err
	}
	changes, err := o.Ledger.Clone.Diff(base, tree, len(d.Edits))
	if err != nil {
		return nil, err
	}
	return unsignedCourt.Judge(o.Ledger.State, &ledger.Proposal{
		Author:  o.User.Account(),
		Body:    d.Body,
		Base:    base,
		Changes: changes,
		Commits: []ledger.Commit{{Message: d.Message(), Changes: changes}},
		BuiltOn: []object.ID{o.Ledger.Chain.Tip()},
	})
}

// Commit makes a draft's commit in memory, and has the judge pass it. No file of the work tree can get into it.
func (o *Outbox) Commit(ctx context.Context, d draft.Draft) (*Result, error) {
	if _, err := o.User.Name(ctx); err != nil {
		return nil, err
	}
	author := o.Ledger.Clone.Author
	if o.Ledger.State.Policy.Forge != ledger.GitHub {
		author = o.Ledger.Clone.LocalAuthor
	}
	account := o.User.Account()
	head, err := o.Ledger.Chain.Propose(d.Edits, author(ctx, account.Login), d.Message())
	if err != nil {
		return nil, err
	}
	verdict, err := o.Ledger.Chain.Judge(o.Ledger.State, head, account, d.Body)
	if err != nil {
		return nil, err
	}
	sub := route.Submission{Kind: verdict.Kind, Title: d.Title, ID: verdict.ID, Body: d.Body, Commit: head}
	return &Result{Submission: sub}, nil
}

// SubmitPull commits a draft to a new branch, and takes that as far as [route.PullRequest]
// can. If the user has the same proposal open already, it returns that. It asks nothing.
func (o *Outbox) SubmitPull(ctx context.Context, d draft.Draft) (*Result, error) {
	if !o.Ledger.State.Policy.HasForge() {
		return nil, route.ErrNoForge
	}
	result, err := o.Commit(ctx, d)
	if err != nil {
		return nil, err
	}
	mine, err := o.Pending.MyPulls(ctx)
	if err != nil {
		return nil, err
	}
	for _, open := range mine {
		if open.Verdict != nil && open.Verdict.ID == result.ID {
			return &Result{Submission: open.Submission(), Resumed: true}, nil
		}
	}
	if err := o.Routes.Pulls.Store(ctx, &result.Submission); err != nil {
		return nil, err
	}
	if err := o.Routes.Pulls.Submit(ctx, &result.Submission); err != nil {
		return nil, err
	}
	return result, nil
}

// SubmitUpgrade is [Outbox.SubmitPull] for a change of format. If the user's own pull request
// for the same upgrade has fallen behind the coins, it builds that branch anew. Votes
// are for the policy alone, and so stay.
func (o *Outbox) SubmitUpgrade(ctx context.Context, d draft.Draft) (*Result, error) {
	if !o.Routes.Pulls.Opens() {
		return o.SubmitPull(ctx, d)
	}
	mine, err := o.Pending.MyPulls(ctx)
	if err != nil {
		return nil, err
	}
	fresh, err := o.Commit(ctx, d)
	if err != nil {
		return nil, err
	}
	for _, open := range mine {
		outdated, err := o.isOutdated(ctx, open, fresh.Commit)
		if err != nil {
			return nil, err
		}
		if outdated {
			return o.rebuild(ctx, open, fresh)
		}
	}
	return o.SubmitPull(ctx, d)
}

// isOutdated reports whether an open upgrade has the policy of a fresh commit, and
// cannot land as it is. A maintainer's merge needs every coin of the tip moved.
func (o *Outbox) isOutdated(ctx context.Context, open *pending.Entry, fresh object.ID) (bool, error) {
	c := o.Ledger.Clone
	if open.Kind() != ledger.KindPolicy {
		return false, nil
	}
	if open.Refusal == nil && (!open.NeedsMaintainer() || c.Descends(ctx, open.HeadID, o.Ledger.Chain.Tip())) {
		return false, nil
	}
	theirs, err := c.FileAt(open.HeadID, ledger.PolicyPath)
	if err != nil {
		return false, err
	}
	ours, err := c.FileAt(fresh, ledger.PolicyPath)
	return theirs == ours, err
}

// rebuild puts a fresh commit on the branch of an open pull request.
func (o *Outbox) rebuild(ctx context.Context, open *pending.Entry, fresh *Result) (*Result, error) {
	fork, err := o.Ledger.Session.Fork(ctx)
	if err != nil {
		return nil, console.Retry(err)
	}
	if err := o.Ledger.Clone.Replace(ctx, fork.Remote, open.HeadBranch, open.HeadID, fresh.Commit); err != nil {
		return nil, console.Retry(err)
	}
	fresh.Branch = open.HeadBranch
	fresh.Number = open.Number
	fresh.URL = open.URL
	fresh.Posted = true
	fresh.Resumed = true
	return fresh, nil
}
