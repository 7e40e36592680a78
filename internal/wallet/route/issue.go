package wallet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

const (
	// idMark begins the hidden line by which any clone finds a payment with an id, in an issue or the inbox.
	idMark = "<!-- gitcoin:"
	// issueRoom is what an issue's body needs besides its slip.
	issueRoom = 100
)

func idLine(from, id string) string { return idMark + idKey(from, id) + " -->\n" }

// issueBody shows a slip as code, in which a memo mentions nobody and formats nothing.
func issueBody(s *slip, id string) string {
	body := "```\n" + s.String() + "\n```"
	if id != "" {
		return idLine(s.payer(), id) + body
	}
	return body
}

// deliver sends a slip, which the journal has, on the best way that is open. If
// it is there already, nothing changes. Id is its payment's, if any.
func (w *Wallet) deliver(ctx context.Context, s *slip, id string) (*Receipt, error) {
	var link string
	var err error
	taken, there := asFile, s.offered() && s.posted()
	switch hosted := w.State.Policy.HasForge(); {
	case w.Out != "", there:
	case !hosted && w.Session != nil:
		taken, err = w.pushToInbox(ctx, s, id)
	case hosted && w.hasToken():
		taken, err = w.openIssue(ctx, s, id)
	case hosted && w.Session != nil && w.Session.Client != nil:
		taken = asLink
	}
	if taken == asLink {
		var whole bool
		if link, whole = w.Session.IssueURL(s.Title(), issueBody(s, id)); !whole {
			taken = asFile
		}
	}
	if err == nil && taken == asFile && (w.Out != "" || !there) {
		err = w.save(ctx, s, cmp.Or(w.Out, ref(0, s.id)+".slip"))
	}
	if err != nil {
		return nil, err
	} else if !there {
		s.Way, s.GivenUp, s.Moves = taken, false, w.State.Policy.Moves
	}
	r := s.receipt()
	r.URL, r.File = cmp.Or(link, r.URL), cmp.Or(w.Out, r.File)
	return r, again(w.journal().saveSlip(s))
}

func (s *slip) receipt() *Receipt {
	r := &Receipt{
		Kind: ledger.Kind(s.Kind), Title: s.Title(), Proposal: s.id, Body: s.String(), Slip: true,
		Pull: s.issue.Number, URL: s.issue.URL, Pushed: s.posted(),
	}
	switch s.Way {
	case byInbox:
		r.Branch, r.Commit = clone.InboxBranch(s.id), s.inbox
	case asFile:
		r.File = s.File
	case asLink, asIssue:
	}
	return r
}

// openIssue falls back on the link for a token that may not open one.
func (w *Wallet) openIssue(ctx context.Context, s *slip, id string) (way, error) {
	body := issueBody(s, id)
	issue, err := w.Session.Client.OpenIssue(ctx, s.Title(), body)
	if session.IsBarred(err) {
		w.Warn("the token from %s may not open an issue here", w.Session.Token.Source)
		return asLink, nil
	} else if err != nil {
		mine, _ := w.Session.Client.IssuesBy(ctx, w.account.Login) // if this fails too, the first error stands
		i := slices.IndexFunc(mine, func(i forge.Issue) bool { return i.Body == body })
		if i < 0 {
			return "", again(err)
		}
		issue = mine[i]
	}
	s.issue, s.Issue = proposal.OfIssue(issue), issue.Number
	return asIssue, nil
}

// pushToInbox falls back on a file if the remote answers, and yet does not take the branch.
func (w *Wallet) pushToInbox(ctx context.Context, s *slip, id string) (_ way, err error) {
	content := s.String()
	if id != "" {
		content = idLine(s.payer(), id) + content
	}
	if s.inbox, err = w.Clone.PutInbox(ctx, w.remote(), s.id, content, object.ID{}, w.Clone.LocalAuthor(ctx, s.From)); err == nil {
		return byInbox, nil
	}
	var errLook error
	switch s.inbox, errLook = w.Clone.RemoteBranch(ctx, w.remote(), clone.InboxBranch(s.id)); {
	case errLook != nil:
		return "", again(errors.Join(err, fmt.Errorf("cannot tell whether the remote has the slip: %w", errLook)))
	case s.inbox.IsZero():
		w.Warn("the remote %s does not take the slip: %v", w.remote(), err)
		return asFile, nil
	}
	return byInbox, nil
}
