package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// An author is whose slips to gather. The zero author is everyone. A fund's
// payments are the fund's, whichever signer wrote them.
type author struct {
	name  string // on the ledger
	login string // on the forge
	// spends says that a fund's closed issues matter too, which costs requests for each signer.
	spends bool
}

func (a author) wrote(s *slip) bool { return a.name == "" || ledger.SameName(s.payer(), a.name) }

// concerns reports whether a slip that others could have posted belongs in an author's outlook.
func (o *outlook) concerns(a author, s *slip, kept []*slip) bool {
	f, isFund := o.State.Policy.Fund(a.name)
	if !isFund {
		return a.name == "" || !s.spendsFund()
	}
	return a.wrote(s) && (f.Has(s.From) || slices.ContainsFunc(kept, func(k *slip) bool { return k.id == s.id }))
}

// gather returns the outlook of an author's slips: those in the journal, and
// those that the forge or the inbox shows. Fresh are issues that were just read.
func (w *Wallet) gather(ctx context.Context, a author, fresh ...forge.Issue) (*outlook, error) {
	// In this order, one that another run is posting is not taken for one that has vanished.
	kept, err := w.journal().slips()
	if err != nil {
		return nil, err
	}
	kept = slices.DeleteFunc(kept, func(s *slip) bool { return !a.wrote(s) })
	o := &outlook{Wallet: w, byID: map[utxo.Hash]*slip{}}
	var listed bool
	if w.State.Policy.HasForge() {
		listed, err = o.addIssues(ctx, a, kept, fresh)
	} else {
		listed, err = w.Session != nil, o.addInbox(ctx, a, kept)
	}
	if err != nil {
		return nil, err
	}
	// One that has left the list by landing must have reached the chain too.
	if w.State.Policy.Slips {
		if err := w.refresh(ctx); err != nil {
			return nil, err
		}
	}
	for _, s := range kept {
		if err := o.addKept(s, listed); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(o.slips, func(a, b *slip) int { return a.Expires.Compare(b.Expires) })
	o.tip, o.state = w.State, w.State
	if o.date, err = w.Chain.NextDate(w.now()); err != nil {
		o.date = w.now() // a shallow clone cannot date its ledger
	}
	return o, o.trace()
}

// addKept adds a slip of the journal, and has the journal learn where it is now.
func (o *outlook) addKept(kept *slip, listed bool) error {
	was, s := kept.whereabouts, o.byID[kept.id]
	if s == nil {
		s = kept
		s.GivenUp = s.GivenUp || listed && s.posted()
		if o.leftBehind(s) {
			s.GivenUp, s.Issue = true, 0
		}
		o.add(s, true)
	}
	if s.journalled, s.File, s.Change = true, was.File, was.Change; s.whereabouts == was {
		return nil
	}
	return o.journal().saveSlip(s)
}

// addIssues reports whether the forge could be asked.
func (o *outlook) addIssues(ctx context.Context, a author, kept []*slip, fresh []forge.Issue) (listed bool, err error) {
	issues := map[int]forge.Issue{}
	if listed = o.State.Policy.Slips && o.Session != nil && o.Session.Client != nil; listed {
		if err = o.listIssues(ctx, a, kept, issues); err != nil && (o.hasToken() || a.name == "") {
			return false, err
		} else if listed = err == nil; !listed && !o.warnedBlind {
			o.Warn("the issues of %s were not checked: %v", cmp.Or(a.login, a.name), err)
			o.warnedBlind = true
		}
	}
	for _, issue := range fresh {
		issues[issue.Number] = issue
	}
	for _, number := range slices.Sorted(maps.Keys(issues)) {
		asked := slices.ContainsFunc(fresh, func(i forge.Issue) bool { return i.Number == number })
		o.addIssue(proposal.OfIssue(issues[number]), func(s *slip) bool { return asked || o.concerns(a, s, kept) })
	}
	return listed, nil
}

func (o *outlook) listIssues(ctx context.Context, a author, kept []*slip, into map[int]forge.Issue) (err error) {
	var issues []forge.Issue
	switch err = o.needAPI(); {
	case err != nil:
	case a.spends && o.hasToken():
		issues, err = o.signersIssues(ctx, a.name)
	case a.name == "" || utxo.IsFund(a.name):
		issues, err = o.Session.Client.OpenIssues(ctx)
	default:
		issues, err = o.Session.Client.IssuesBy(ctx, a.login)
	}
	if err != nil {
		return err
	}
	for _, issue := range issues {
		into[issue.Number] = issue
	}
	// A list may lag behind an issue that was opened a moment ago.
	for _, s := range kept {
		if _, shown := into[s.Issue]; shown || s.Way != asIssue || s.GivenUp {
			continue
		}
		if issue, err := o.Session.Client.Issue(ctx, s.Issue); err == nil {
			into[s.Issue] = issue
		} else if !errors.Is(err, forge.ErrNotFound) {
			return err
		}
	}
	return nil
}

func (o *outlook) addIssue(issue forge.Pull, wanted func(*slip) bool) {
	if !txbody.IsSlip(issue.Body) {
		return
	}
	signed, err := ledger.ReadSlip(issue.Body)
	if err != nil {
		r := &proposal.Review{Pull: issue, Policy: o.State.Policy, Refusal: ledger.AsRefusal(err)}
		o.unreadable = append(o.unreadable, &Standing{Review: r, now: o.now()})
		return
	}
	s := slipOf(signed, issue.Body)
	if !wanted(s) {
		return
	}
	s.issue, s.whereabouts = issue, whereabouts{Way: asIssue, Issue: issue.Number, GivenUp: !issue.Open, Moves: o.State.Policy.Moves}
	// Anyone can post a copy, which says nothing of the slip.
	first := o.byID[s.id]
	o.add(s, o.speaksFor(ledger.Account(issue.Author), s) && (first == nil || !first.offered()))
}

// addInbox reads the branches that a wallet makes. Settle takes others too.
// Anyone who may push can make a branch that cannot be read, and it must not stop the rest.
func (o *outlook) addInbox(ctx context.Context, a author, kept []*slip) error {
	branches, err := o.Clone.Inbox(ctx, o.remote())
	if err != nil {
		return err
	}
	for _, branch := range slices.Sorted(maps.Keys(branches)) {
		s, err := o.readInboxBranch(branch, branches[branch])
		if err != nil {
			o.Caution(fmt.Sprintf("%s is passed over: %v", branch, err))
			if !o.Clone.Has(branches[branch]) && clone.IsSlipBranch(branch) {
				o.unfetched = branch
			}
			continue
		}
		if s != nil && a.wrote(s) && o.concerns(a, s, kept) && branch == clone.InboxBranch(s.id) {
			s.inbox, s.Way, s.Moves = branches[branch], byInbox, o.State.Policy.Moves
			o.add(s, true)
		}
	}
	return nil
}

// readInboxBranch returns nil for a branch that has no file of the name that a wallet gives.
func (w *Wallet) readInboxBranch(branch string, commit object.ID) (*slip, error) {
	name := branch[len(clone.InboxPrefix):] + ".slip"
	file, err := w.Clone.FileAt(commit, name)
	if err != nil || !file.Exists() {
		return nil, err
	}
	return ledger.ReadFile(w.Clone, name, file, maxSlipFile, func(data []byte) (*slip, error) {
		t, err := textfile.Decode(data)
		if err != nil {
			return nil, err
		}
		return parseSlip(t.Content)
	})
}

// remote is where the inbox is. With none, it is in the clone itself.
func (w *Wallet) remote() string {
	if w.Session == nil {
		return ""
	}
	return w.Session.Remote
}
