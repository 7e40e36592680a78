package site

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// What the summary keeps of each list.
const (
	recentTransfers = 8
	recentBlocks    = 8
	recentThanks    = 5
	topHolders      = 5
	topBounties     = 5
	memoPreview     = 120 // characters
	findingPreview  = 500
	activityBars    = 48
)

// A summary is all that the overview needs. Its size has a bound, whatever the ledger's.
type summary struct {
	Repository string `json:"repository"`
	Layout     layout `json:"layout"`

	// Elsewhere says that the site is published from a home that the ledger has left.
	Elsewhere  bool        `json:"elsewhere,omitzero"`
	Departures []departure `json:"departures,omitempty"` // oldest first
	// Unbound counts the names with a key that wait for an account.
	Unbound int `json:"unbound,omitzero"`

	// Failure is set if the audit failed. All else is then as of the last block that passed.
	Failure  *audit.Finding `json:"failure,omitempty"`
	Warnings int            `json:"warnings"`
	Verified int            `json:"signatures_verified"`

	Supply  utxo.Amount `json:"supply"`
	Coins   int         `json:"coins"`
	Holders int         `json:"holders"` // a bounty is none
	Rules   rules       `json:"rules"`

	Blocks    []block    `json:"blocks"` // newest first
	Transfers []transfer `json:"transfers"`
	Thanks    []movement `json:"thanks"`
	Top       []balance  `json:"top"`
	// Bounties is the largest of the open ones, and Pledged what all the open ones hold.
	Bounties []bountyRow `json:"bounties"`
	Pledged  utxo.Amount `json:"pledged"`
	// Spread counts the holders whose balance has one digit, two digits and so on.
	Spread   []int    `json:"spread"`
	Activity activity `json:"activity"`
}

// rules is the policy in force, and what it comes to.
type rules struct {
	vote.Quorums
	Policy     ledger.Policy `json:"policy"` // less its council and funds, which have shards
	Adopted    bool          `json:"adopted"`
	HasCouncil bool          `json:"has_council"`
	HasFunds   bool          `json:"has_funds,omitzero"`
	// Signed is the kinds of proposal for which only signed votes count.
	Signed []ledger.Kind `json:"signed"`
}

// activity divides the ledger's life into equal spans.
type activity struct {
	Start  int64     `json:"start"`
	Step   int64     `json:"step"` // seconds
	Counts []int     `json:"counts"`
	Volume []float64 `json:"volume"`
}

func summarize(h *history, snap *snapshot.Book, report *audit.Report) *summary {
	s := &summary{
		Verified: report.Verified, Supply: snap.Supply, Coins: snap.CoinCount, Thanks: thanksOf(snap),
		Rules: rulesOf(h.registers), Blocks: newest(h.blocks, recentBlocks), Activity: activityOf(h.blocks),
	}
	for _, f := range snap.Findings {
		if f.Severity == audit.Warning {
			s.Warnings++
		} else if f.Severity == audit.Failure && s.Failure == nil {
			f.Message = text.Cut(f.Message, findingPreview)
			s.Failure = &f
		}
	}
	for i := range s.Blocks {
		s.Blocks[i].Findings, s.Blocks[i].Others = nil, nil
	}
	s.Departures = h.homes.departures[max(0, len(h.homes.departures)-recentDepartures):]
	for _, a := range h.accounts.ranked {
		if a.Unbound && a.HasKey {
			s.Unbound++
		}
	}
	for i := range min(len(snap.Transfers), recentTransfers) {
		row := h.transferAt(snap, len(snap.Transfers)-1-i)
		row.Payments = row.Payments[:1]
		row.Payments[0].Memo = text.Cut(row.Payments[0].Memo, memoPreview)
		row.Subject = text.Cut(row.Subject, memoPreview)
		s.Transfers = append(s.Transfers, row)
	}
	s.addHolders(h.accounts.ranked)
	s.addBounties(h.bounties.open)
	return s
}

// addHolders sums up the accounts that hold something. The largest come first.
func (s *summary) addHolders(ranked []*account) {
	for _, a := range ranked {
		if a.Balance == 0 {
			return
		}
		s.Holders++
		if len(s.Top) < topHolders {
			s.Top = append(s.Top, a.balance)
		}
		digits := len(a.Balance.String())
		s.Spread = append(s.Spread, make([]int, max(0, digits-len(s.Spread)))...)
		s.Spread[digits-1]++
	}
}

// addBounties sums up the open bounties. The largest come first.
func (s *summary) addBounties(open []*bounty) {
	for _, b := range open {
		s.Pledged += b.Pledged
		if len(s.Bounties) < topBounties {
			row := b.bountyRow
			row.Subject = text.Cut(row.Subject, memoPreview)
			s.Bounties = append(s.Bounties, row)
		}
	}
}

// thanksOf returns the latest awards, and payments to others that say what they are for. The newest comes first.
func thanksOf(book *snapshot.Book) []movement {
	var thanks []movement
	for _, t := range slices.Backward(book.Transfers) {
		for i := range int(t.Count) {
			m := movementAt(book, int(t.First)+i)
			if !isThanks(m) {
				continue
			}
			m.Memo = text.Cut(m.Memo, memoPreview)
			m.Subject = text.Cut(m.Subject, memoPreview)
			thanks = append(thanks, m)
			if len(thanks) == recentThanks {
				return thanks
			}
		}
	}
	return thanks
}

func isThanks(m movement) bool {
	if m.Refund || m.From == m.To || utxo.IsBounty(m.To) {
		return false
	}
	return m.Memo != "" || utxo.IsBounty(m.From)
}

func rulesOf(r ledger.Registers) rules {
	if !r.HasPolicy {
		r.Policy = ledger.DefaultPolicy() // also if not even the genesis passed
	}
	shown := rules{Quorums: vote.QuorumsOf(&r), Policy: r.Policy, Adopted: r.HasPolicy, HasCouncil: len(r.Policy.Council) > 0}
	shown.HasFunds, shown.Policy.Council, shown.Policy.Funds = len(r.Policy.Funds) > 0, nil, nil
	shown.Signed = slices.DeleteFunc([]ledger.Kind{ledger.KindRegister, ledger.KindRecover, ledger.KindPolicy, ledger.KindChange},
		func(kind ledger.Kind) bool { return !r.Policy.SignedOnly(kind) })
	return shown
}

func activityOf(blocks []block) activity {
	const minute, hour, day, fewestBars = 60, 3600, 24 * 3600, 16
	var first, last int64
	for i, b := range blocks {
		// Before its first policy, a ledger's times need not be in order.
		if last = max(last, b.Time); i == 0 || b.Time < first {
			first = b.Time
		}
	}
	steps := []int64{minute, 5 * minute, 15 * minute, hour, 3 * hour, 6 * hour, day, 2 * day, 7 * day}
	fits := func(step int64) bool { return last/step-first/step < activityBars }
	step := steps[len(steps)-1]
	if i := slices.IndexFunc(steps, fits); i >= 0 {
		step = steps[i]
	}
	for !fits(step) {
		step *= 2
	}
	bars := max(last/step-first/step+1, fewestBars)
	a := activity{Start: (last/step - bars + 1) * step, Step: step, Counts: make([]int, bars), Volume: make([]float64, bars)}
	for _, b := range blocks {
		a.Counts[(b.Time-a.Start)/step] += b.Transfers
		a.Volume[(b.Time-a.Start)/step] += b.Volume
	}
	return a
}
