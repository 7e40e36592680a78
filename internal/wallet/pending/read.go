package pending

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Reader finds proposals. Each of its methods reads afresh, and may move the view to a newer tip.
type Reader struct {
	Ledger  *view.View
	User    *identity.User
	Journal *journal.Journal
	Console *console.Console

	// warnedBlind says that the user has been told that the forge does not show the issues.
	warnedBlind bool
}

// A Filter says whose slips to read. The zero Filter takes everyone's.
type Filter struct {
	// Name is a person or a fund. A fund's payments are the fund's, whichever signer wrote them.
	Name string
	// Login is a person's on the forge.
	Login string
	// Closed says that a fund's closed issues matter too, which costs requests for each signer.
	Closed bool
}

// Takes reports whether the filter is for a certain payer, or for everyone.
func (f Filter) Takes(payer string) bool { return f.Name == "" || ledger.SameName(payer, f.Name) }

// A reading is one call of [Reader.Read].
type reading struct {
	reader *Reader
	ledger *view.View
	filter Filter
	saved  []*Slip
	set    *Set
}

// Read returns the slips in the journal, and those that the forge or the inbox shows.
// Fresh are issues that were just read, and that the set gets whatever the filter says.
func (r *Reader) Read(ctx context.Context, f Filter, fresh ...forge.Issue) (*Set, error) {
	// The journal comes first, so that a slip which another run is posting is not taken for one that has vanished.
	saved, err := r.savedSlips()
	if err != nil {
		return nil, err
	}
	rd := &reading{
		reader: r,
		ledger: r.Ledger,
		filter: f,
		saved:  slices.DeleteFunc(saved, func(s *Slip) bool { return !f.Takes(s.Payer()) }),
		set:    &Set{Filter: f, reader: r, ledger: r.Ledger, byID: map[utxo.Hash]*Slip{}},
	}
	var listed bool
	if r.Ledger.State.Policy.HasForge() {
		listed, err = rd.addIssues(ctx, fresh)
	} else {
		listed, err = rd.addInbox(ctx)
	}
	if err != nil {
		return nil, err
	}
	// A slip that has left the list by landing must have reached the chain too.
	if r.Ledger.State.Policy.Slips {
		if err := r.Ledger.Refresh(ctx); err != nil {
			return nil, err
		}
	}
	for _, s := range rd.saved {
		rd.addSaved(s, listed)
	}
	return rd.set, rd.set.start()
}

func (r *Reader) savedSlips() ([]*Slip, error) {
	saved, err := r.Journal.Slips()
	if err != nil {
		return nil, err
	}
	slips := make([]*Slip, len(saved))
	for i, stored := range saved {
		slips[i] = NewSlip(stored.Slip)
		slips[i].Location = stored.Location
		slips[i].Saved = &stored.Location
	}
	return slips, nil
}

// addSaved adds a slip of the journal. Listed says that the remote has shown all that it has.
func (rd *reading) addSaved(saved *Slip, listed bool) {
	if seen := rd.set.byID[saved.ID]; seen != nil {
		seen.Saved = saved.Saved
		seen.File = saved.File
		seen.Change = saved.Change
		return
	}
	if listed && saved.Posted() {
		saved.GivenUp = true
	}
	// A move leaves open proposals at the old home. A file is wherever its holder takes it.
	if saved.Moves < rd.ledger.State.Policy.Moves && (saved.Posted() || saved.Way == journal.AsLink) {
		saved.GivenUp = true
		saved.Issue = 0
	}
	rd.set.add(saved, true)
}

// concerns reports whether a slip that others could have posted belongs in the set.
func (rd *reading) concerns(s *Slip) bool {
	fund, isFund := rd.ledger.State.Policy.Fund(rd.filter.Name)
	if !isFund {
		return rd.filter.Name == "" || !s.ForFund()
	}
	isSaved := slices.ContainsFunc(rd.saved, func(saved *Slip) bool { return saved.ID == s.ID })
	return rd.filter.Takes(s.Payer()) && (fund.Has(s.From) || isSaved)
}

// addInbox reads the branches that a wallet makes, and reports whether the inbox was the remote's.
// Anyone who may push can make a branch that cannot be read, and it must not stop the rest.
func (rd *reading) addInbox(ctx context.Context) (listed bool, err error) {
	c := rd.ledger.Clone
	branches, err := c.Inbox(ctx, rd.ledger.Remote())
	if err != nil {
		return false, err
	}
	for _, branch := range slices.Sorted(maps.Keys(branches)) {
		commit := branches[branch]
		found, err := route.ReadInboxBranch(c, branch, commit)
		if err != nil {
			rd.reader.Console.WarnOnce(fmt.Sprintf("%s is passed over: %v", branch, err))
			if !c.Has(commit) && clone.IsSlipBranch(branch) {
				rd.set.Unfetched = branch
			}
		}
		if found == nil {
			continue
		}
		s := slipOfCopy(found)
		if rd.filter.Takes(s.Payer()) && rd.concerns(s) && branch == clone.InboxBranch(s.ID) {
			s.InboxCommit = commit
			s.Location = journal.Location{Way: journal.ByInbox, Moves: rd.ledger.State.Policy.Moves}
			rd.set.add(s, true)
		}
	}
	return rd.ledger.Session != nil, nil
}
