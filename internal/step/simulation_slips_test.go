package step_test

import (
	"fmt"
	"maps"
	"strings"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// look reads an idea as the forge has it now.
func (s *simulation) look(i *idea) {
	switch {
	case i.deleted:
		i.Open = false
	case i.IsSlip():
		i.Proposal = proposal.FromIssue(lt.Must(s.Founder.Client.Issue(ctx, i.Number))(s.t))
	default:
		i.Proposal = s.now(i.Proposal)
	}
}

// write signs a payment, as often as not from the change of the author's last.
func (s *simulation) write(i *idea) *txbody.Slip {
	coins := s.unspent[i.author]
	if len(coins) == 0 || s.random.IntN(2) == 0 {
		coins = lt.Must(s.Coins(s.who(i.author)))(s.t)
	}
	slip, change, err := s.TransferSlip(s.who(i.author), coins, txbody.Payment{To: "carol", Amount: 1, Memo: fmt.Sprint(s.random.Int())})
	s.ok(err)
	s.unspent[i.author], i.approved[ledger.SlipID(slip)] = change, true
	return slip
}

// proposeForFund has bob spend from the fund or replace its third signer. It
// needs alice too: the vote of frank, who is no signer, must not do.
func (s *simulation) proposeForFund(i *idea) {
	if i.author = "bob"; s.random.IntN(3) > 0 {
		i.Proposal = lt.Must(s.PayFromFund(ctx, s.who(i.author), "pot", txbody.Payment{To: "carol", Amount: 1, Memo: fmt.Sprint(s.random.Int())}))(s.t)
	} else {
		i.Proposal = lt.Must(s.FundSlip(ctx, s.who(i.author), "pot", 2, "alice", "bob", s.holders[2+s.random.IntN(3)]))(s.t)
	}
	if r := lt.Must(s.Review(ctx, s.Founder, i.Number))(s.t); r.Ballot != nil && s.random.IntN(2) == 0 {
		s.approve("frank", i.Proposal)
	}
	if s.random.IntN(4) > 0 {
		s.vote(i)
	}
}

func (s *simulation) proposeSlip(i *idea) {
	if s.ideas = append(s.ideas, i); s.random.IntN(4) == 0 {
		s.proposeForFund(i)
		return
	} else if s.random.IntN(5) > 0 {
		i.voter, i.Proposal = i.author, lt.Must(s.Post(ctx, s.who(i.author), s.write(i)))(s.t)
		return
	}
	i.author = fmt.Sprint("user", len(s.ideas))
	if i.Proposal = lt.Must(s.RegisterSlip(ctx, s.who(i.author)))(s.t); s.random.IntN(3) > 0 {
		s.vote(i)
	}
}

// meddle does to an issue what its author or a maintainer can.
func (s *simulation) meddle(i *idea) {
	author, pays := s.who(i.author), i.voter == i.author
	switch choice := s.random.IntN(6); {
	case i.deleted, i.final:
		return
	case !i.Open:
		s.ok(s.Founder.Client.ReopenIssue(ctx, i.Number))
		maps.Copy(i.approved, i.paused)
	case choice == 0:
		i.paused = maps.Clone(i.approved)
		s.revoke(i)
		s.ok(s.Close(ctx, author, i.Proposal))
	case choice == 1:
		s.revoke(i)
		s.ok(s.Forge.DeleteIssue(s.Founder.Token, s.Repository, i.Number))
		i.deleted = true
	case choice == 2:
		s.revoke(i)
		s.say(i.author, i.Proposal, "/approve cancel")
	case pays:
		s.revoke(i)
		s.ok(s.Edit(ctx, author, i.Number, s.write(i)))
	default:
		s.vote(i)
		return
	}
	i.meddled = true
}

// revoke takes back what has not landed, unless a run may be past its last look.
func (s *simulation) revoke(i *idea) {
	if s.depth > 0 && !s.vouching {
		return
	}
	main := lt.Must(s.Chain())(s.t)
	maps.DeleteFunc(i.approved, func(id utxo.Hash, _ bool) bool { return lt.Must(main.HoldingSlip(id, time.Time{}))(s.t) == nil })
}

func (s *simulation) checkSlip(i *idea, landed bool) {
	if s.look(i); i.deleted {
		return
	}
	r := lt.Must(s.Review(ctx, s.Founder, i.Number))(s.t)
	fate := s.fate(i.Proposal)
	receipts := strings.Count(fate, "Landed") - strings.Count(fate, "Landed already")
	refusals := 0
	for _, heading := range []string{"Refused", "Replaced", "Cancelled", "Expired", " already"} {
		refusals += strings.Count(fate, heading)
		s.seen[heading] += strings.Count(fate, heading)
	}
	if landed {
		s.seen["slip"]++
	}
	if landed && r.Slip != nil && r.Slip.Fund != "" {
		s.seen["of a fund"]++
	}
	switch {
	case i.Open && (r.Landed || r.Approved() || r.Tally.Withdrawn || r.Refusal != nil && !r.Refusal.Waits || r.Verdict != nil && r.Verdict.ID == i.promised):
		s.t.Errorf("#%d should have landed or been closed, and is %q\n%s", i.Number, fate, &s.log)
	case i.meddled:
	case i.Open && receipts+refusals > 0, !i.Open && (receipts+refusals != 1 || landed != (receipts == 1)),
		strings.Count(fate, "Waiting") > 1, strings.Count(fate, "Valid") > 1:
		s.t.Errorf("#%d (landed: %v) is %q\n%s", i.Number, landed, fate, &s.log)
	}
	said := s.said(i.Proposal, "<!--")
	for n := 1; n < len(said); n++ {
		if said[n] == said[n-1] {
			s.t.Errorf("#%d is told twice: %s\n%s", i.Number, said[n], &s.log)
		}
	}
}
