package step_test

import (
	"fmt"
	"strings"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A payment is one id of a payer's, and the ideas that have tried to pay it.
type payment struct {
	payer, id string
	versions  map[utxo.Hash]*idea
	// voided says that a void slip was posted in time to win over every later version.
	voided bool
}

// A bounty is one that has been posted, and may not have landed.
type bounty struct{ account, arbiter string }

// latecomers are paid before a story of rules 2 begins, and their payments fall due during it.
var latecomers = []string{"late0", "late1"}

func (s *simulation) beginUnderRules2() {
	for _, name := range latecomers {
		s.postIdea(payByID("frank", "frank", name, s.who(name).Login, 3))
	}
	s.run()
	s.Forge.Advance(day - 90*time.Second)
	s.postBounty("dave", time.Hour)
	s.postBounty("dave", time.Hour)
	s.postBounty("erin", 8*time.Minute)
	s.run()
	// Every story has an award and a cancellation, which its first sweep finds.
	s.postClosing(s.bounties[0], true)
	s.postClosing(s.bounties[1], false)
}

// postClosing awards a bounty to someone who has no key, or else cancels it.
func (s *simulation) postClosing(b bounty, award bool) {
	var awards []txbody.Payment
	if award {
		awards = []txbody.Payment{{To: latecomers[1], Amount: 4, Memo: fmt.Sprint(s.random.Int())}}
	}
	s.postIdea(draft.CloseSlip(b.arbiter, b.arbiter, b.account, awards))
}

// postIdea posts a slip that its author's signature approves.
func (s *simulation) postIdea(content txbody.Slip) (*idea, *txbody.Slip) {
	slip := s.sign(content)
	i := &idea{author: slip.From, voter: slip.From, approved: map[utxo.Hash]bool{ledger.SlipID(slip): true}}
	i.Proposal = s.post(slip.From, slip.String())
	s.ideas = append(s.ideas, i)
	return i, slip
}

func (s *simulation) postBounty(author string, life time.Duration) {
	terms := txbody.BountyTerms{Subject: fmt.Sprint(s.random.Int()), Arbiter: author, Deadline: s.Forge.Now().Add(life)}
	_, slip := s.postIdea(draft.BountySlip(author, author, lt.ID(terms.Subject), terms, 5))
	s.bounties = append(s.bounties, bounty{account: slip.OpenedBounty(), arbiter: author})
}

// proposeUnderRules2 has a holder post a slip of one of the new kinds, or a latecomer join.
func (s *simulation) proposeUnderRules2(author string) {
	latest := s.bounties[len(s.bounties)-1]
	unique := fmt.Sprint(s.random.Int())
	choice := s.random.IntN(12)
	switch {
	case choice < 2 || s.payments == nil:
		p := &payment{payer: author, id: unique, versions: map[utxo.Hash]*idea{}}
		s.payments = append(s.payments, p)
		s.postVersion(p)
		if s.random.IntN(2) == 0 {
			s.supersede(p)
		}
	case choice < 5:
		s.supersede(s.payments[len(s.payments)-1])
	case choice == 5:
		s.postIdea(payByID(author, author, unique, "carol", 5000))
	case choice == 6:
		s.postBounty(author, time.Duration(2+s.random.IntN(10))*time.Minute)
	case choice < 9:
		s.postIdea(payByID(author, author, unique, latest.account, 2))
	case choice < 11:
		s.postClosing(latest, choice == 9)
	default:
		i := &idea{author: latecomers[0], voter: "alice", approved: map[utxo.Hash]bool{}}
		i.Proposal = lt.Must(s.RegisterSlip(ctx, s.who(i.author)))(s.t)
		s.ideas = append(s.ideas, i)
		s.vote(i)
	}
}

func (s *simulation) postVersion(p *payment) *idea {
	content := payByID(p.payer, p.payer, p.id, "carol", 1)
	content.Payments[0].Memo = fmt.Sprint(s.random.Int())
	i, slip := s.postIdea(content)
	p.versions[ledger.SlipID(slip)] = i
	if p.voided {
		clear(i.approved)
	}
	return i
}

// supersede posts a correction or a void slip, which nobody takes back. No version that
// has not landed may land after it, unless a run may be past its last look.
func (s *simulation) supersede(p *payment) {
	inTime := s.depth == 0 || s.vouching
	used := lt.Must(s.stateAtTip().UsedID(p.payer, lt.ID(p.id)))(s.t)
	for id, i := range p.versions {
		if inTime && (used == nil || used.Proposal != id) {
			delete(i.approved, id)
			delete(i.paused, id)
		}
	}
	if s.random.IntN(2) == 0 {
		s.postVersion(p).final = true
		return
	}
	i, _ := s.postIdea(draft.VoidSlip(p.payer, p.payer, lt.ID(p.id)))
	i.final = true
	p.voided = p.voided || inTime
}

// checkReturns requires that nothing which was due at a time is left, and one closed
// notice for each block of returns.
func (s *simulation) checkReturns(due time.Time) {
	if left := lt.Must(lt.Must(s.Chain())(s.t).ReturnsDue(due))(s.t); left {
		s.t.Errorf("a return is still due\n%s", &s.log)
	}
	notices := s.notices()
	blocks := 0
	for _, b := range lt.Must(lt.Must(s.Chain())(s.t).PaidAfter(s.audit()[0].Commit, time.Time{}))(s.t) {
		if b.Record == nil || len(b.Record.Returns) == 0 {
			continue
		}
		s.seen["return"] += len(b.Record.Returns)
		if blocks >= len(notices) || notices[blocks].Open || !strings.Contains(notices[blocks].Body, b.Block.String()) {
			s.t.Errorf("the block %s lacks its notice among %+v\n%s", b.Block, notices, &s.log)
		}
		blocks++
	}
	if len(notices) != blocks {
		s.t.Errorf("%d blocks of returns have %d notices", blocks, len(notices))
	}
}
