package step

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	// maxChaff is how many open issues that are not holders' slips a sweep
	// pays to list. With more, it keeps a backlog.
	maxChaff = 200
	// listMargin allows for the forge's clock, and for a list that lags.
	listMargin = time.Minute
	// What a backlog holds of slips' text: in all, and of strangers'.
	maxBacklog         = 2 << 20
	maxStrangerBacklog = 256 << 10
)

// A backlog lets a sweep list only the issues that have changed, where anyone
// could else spend the ledger's requests by leaving thousands open. It holds
// the slips that were open, and none of those is acted on before the forge has
// confirmed it. Strangers' slips that it has no room for wait for a comment, or
// for the next whole list.
type backlog struct {
	Whole int64      `json:"whole"` // when all were last listed, in Unix seconds
	Since int64      `json:"since"`
	Slips []keptSlip `json:"slips,omitempty"`
}

type keptSlip struct {
	Number   int    `json:"number"`
	Login    string `json:"login"`
	ID       int64  `json:"id"`
	Body     string `json:"body"`
	Created  int64  `json:"created"`
	Updated  int64  `json:"updated"`
	Comments int    `json:"comments"`
	Reopened bool   `json:"reopened,omitzero"`
}

func (k keptSlip) pull() forge.Pull {
	return forge.Pull{
		Number: k.Number, Author: forge.User{Login: k.Login, ID: k.ID}, Body: k.Body, Open: true, Reopened: k.Reopened,
		Created: time.Unix(k.Created, 0), Updated: time.Unix(k.Updated, 0), Comments: k.Comments,
	}
}

// An inbox is what a run knows of the issues.
type inbox struct {
	listed, crowded bool
	unconfirmed     map[int]bool // slips that only the backlog tells of
}

// listSlips returns the open slips, and whether a pull request may be open too.
func (w *sweep) listSlips(ctx context.Context, state *ledger.State) (slips []forge.Pull, anyPull bool, err error) {
	if err := w.readLease(ctx); err != nil {
		return nil, false, err
	}
	var since time.Time
	if b := w.notes.Backlog; b != nil && w.start.Sub(time.Unix(b.Whole, 0)).Abs() < noteLife {
		since = time.Unix(b.Since, 0)
	}
	issues, pulls, err := w.Forge.RecentIssues(ctx, since)
	if err != nil {
		return nil, false, err
	}
	chaff, alarm, seen := len(issues), false, map[int]bool{}
	for _, i := range issues {
		seen[i.Number] = true
		if w.Forge.Traits().IsBot(i.Author) {
			alarm = true
		} else if p := proposal.OfIssue(i); txbody.IsSlip(i.Body) {
			if slips = append(slips, p); holdsKey(state, p) {
				chaff--
			}
		}
	}
	w.inbox = inbox{listed: true, crowded: chaff > maxChaff || !since.IsZero(), unconfirmed: map[int]bool{}}
	if since.IsZero() {
		// The list shows what would else cost a request each.
		w.notes.Backlog, w.notes.Alarm = nil, w.notes.Alarm && (alarm || w.inbox.crowded)
		return slips, pulls > 0 || w.inbox.crowded, nil
	}
	for _, k := range w.notes.Backlog.Slips {
		if !seen[k.Number] {
			slips, w.inbox.unconfirmed[k.Number] = append(slips, k.pull()), true
		}
	}
	return slips, true, nil
}

// confirm reports whether the forge has a slip as this run knows it.
func (w *sweep) confirm(ctx context.Context, p forge.Pull) (bool, error) {
	if !w.inbox.unconfirmed[p.Number] {
		return true, nil
	}
	issue, err := w.Forge.Issue(ctx, p.Number)
	if err != nil && !errors.Is(err, forge.ErrNotFound) {
		return false, err
	}
	delete(w.inbox.unconfirmed, p.Number)
	now := proposal.OfIssue(issue)
	if now.Open && stamp(now) == stamp(p) {
		return true, nil
	}
	if w.forget(p.Number); now.Open && txbody.IsSlip(now.Body) {
		w.pulls, w.leftOver = append(w.pulls, now), true
	}
	return false, nil
}

// forget drops what is open no longer.
func (w *sweep) forget(number int) {
	w.pulls = slices.DeleteFunc(w.pulls, func(p forge.Pull) bool { return p.Number == number })
	delete(w.comments, number)
	delete(w.notes.Of, number)
}

// keepBacklog puts the slips that stay open into the notes, if issues are many.
func (w *sweep) keepBacklog() {
	state, err := w.chain.State()
	if err != nil || !w.inbox.crowded {
		return
	}
	next := &backlog{Whole: w.start.Unix(), Since: w.start.Add(-listMargin).Unix()}
	if w.notes.Backlog != nil {
		next.Whole = w.notes.Backlog.Whole
	}
	size, strangerSize, byAuthor := 0, 0, map[int64]int{}
	newestFirst := func(a, b forge.Pull) int { return cmp.Or(b.Updated.Compare(a.Updated), b.Number-a.Number) }
	for _, p := range slices.SortedFunc(slices.Values(w.pulls), newestFirst) {
		cost := len(p.Body) + 200
		switch byAuthor[p.Author.ID]++; {
		case p.Head != "":
			continue
		case holdsKey(state, p):
		case byAuthor[p.Author.ID] > firstFew || strangerSize+cost > maxStrangerBacklog:
			continue
		default:
			strangerSize += cost
		}
		size += cost
		next.Slips = append(next.Slips, keptSlip{p.Number, p.Author.Login, p.Author.ID, p.Body, p.Created.Unix(), p.Updated.Unix(), p.Comments, p.Reopened})
	}
	if w.notes.Backlog = next; size > maxBacklog {
		w.notes.Backlog = nil // no holder's slip is ever left out
	}
}
