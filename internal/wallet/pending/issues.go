package pending

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// addIssues reads the slips on the forge, and reports whether the forge could be asked.
func (rd *reading) addIssues(ctx context.Context, fresh []forge.Issue) (listed bool, err error) {
	issues := map[int]forge.Issue{}
	if rd.ledger.State.Policy.Slips && rd.ledger.HasClient() {
		err := rd.listIssues(ctx, issues)
		if err != nil && (rd.ledger.HasToken() || rd.filter.Name == "") {
			return false, err
		}
		if err != nil && !rd.reader.warnedBlind {
			rd.reader.Console.Warn("the issues of %s were not checked: %v", cmp.Or(rd.filter.Login, rd.filter.Name),
				err)
			rd.reader.warnedBlind = true
		}
		listed = err == nil
	}
	isFresh := map[int]bool{}
	for _, issue := range fresh {
		issues[issue.Number] = issue
		isFresh[issue.Number] = true
	}
	for _, number := range slices.Sorted(maps.Keys(issues)) {
		rd.addIssue(proposal.FromIssue(issues[number]), isFresh[number])
	}
	return listed, nil
}

func (rd *reading) listIssues(ctx context.Context, into map[int]forge.Issue) error {
	if err := rd.ledger.NeedAPI(); err != nil {
		return err
	}
	client := rd.ledger.Session.Client
	var issues []forge.Issue
	var err error
	switch {
	case rd.filter.Closed && rd.ledger.HasToken():
		issues, err = rd.signersIssues(ctx)
	case rd.filter.Name == "" || utxo.IsFund(rd.filter.Name):
		issues, err = client.OpenIssues(ctx)
	default:
		issues, err = client.IssuesBy(ctx, rd.filter.Login)
	}
	if err != nil {
		return err
	}
	for _, issue := range issues {
		into[issue.Number] = issue
	}
	// A list may lag behind an issue that was opened a moment ago.
	for _, s := range rd.saved {
		_, shown := into[s.Issue]
		if shown || s.Way != journal.AsIssue || s.GivenUp || s.Moves < rd.ledger.State.Policy.Moves {
			continue
		}
		issue, err := client.Issue(ctx, s.Issue)
		if errors.Is(err, forge.ErrNotFound) {
			continue
		}
		if err != nil {
			return err
		}
		into[s.Issue] = issue
	}
	return nil
}

// signersIssues lists what a fund's signers have posted, under their logins of today.
func (rd *reading) signersIssues(ctx context.Context) ([]forge.Issue, error) {
	state := rd.ledger.State
	client := rd.ledger.Session.Client
	fund, _ := state.Policy.Fund(rd.filter.Name)
	var all []forge.Issue
	for _, name := range fund.Signers {
		if state.Unbound(name) {
			continue
		}
		var user forge.User
		var err error
		if id, bound := state.Accounts.Get(name); bound {
			user, err = client.UserByID(ctx, id)
		} else {
			user, err = client.User(ctx, name)
		}
		if errors.Is(err, forge.ErrNotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		issues, err := client.IssuesBy(ctx, user.Login)
		if err != nil {
			return nil, err
		}
		all = append(all, issues...)
	}
	return all, nil
}

func (rd *reading) addIssue(post proposal.Proposal, isFresh bool) {
	if !txbody.IsSlip(post.Body) {
		return
	}
	state := rd.ledger.State
	signed, err := ledger.ReadSlip(post.Body)
	if err != nil {
		status := &proposal.Status{Proposal: post, Policy: state.Policy, Refusal: ledger.AsRefusal(err)}
		rd.set.unreadable = append(rd.set.unreadable, &Entry{Status: status, now: rd.ledger.Now()})
		return
	}
	s := slipOfCopy(&route.Copy{Slip: signed, Text: post.Body})
	if !isFresh && !rd.concerns(s) {
		return
	}
	s.Post = post
	s.Location = journal.Location{
		Way:     journal.AsIssue,
		Issue:   post.Number,
		GivenUp: !post.Open,
		Moves:   state.Policy.Moves,
	}
	// Anyone can post a copy, which says nothing of the slip.
	first := rd.set.byID[s.ID]
	rd.set.add(s, identity.MayPost(state, post.Account(), signed) && (first == nil || !first.Offered()))
}
