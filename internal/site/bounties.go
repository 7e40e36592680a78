package site

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A bountyRow is what lists show of a bounty.
type bountyRow struct {
	ID       string `json:"id"` // without utxo.BountyPrefix
	Subject  string `json:"subject"`
	Arbiter  string `json:"arbiter"`
	Opened   int64  `json:"opened"`
	Deadline int64  `json:"deadline"`
	// Pledged is the sum of the pledges, also once the bounty is closed.
	Pledged utxo.Amount `json:"pledged"`
	Backers int         `json:"backers"`
	// CanClose is as in [snapshot.Bounty].
	CanClose bool `json:"can_close"`
	// Closing and Closed say how and when it closed. Both are zero until it has.
	Closing ledger.Closing `json:"closing,omitempty"`
	Closed  int64          `json:"closed,omitzero"`
}

// A bounty is all that the page of one shows.
type bounty struct {
	bountyRow
	// Link says that the subject may be shown as a link.
	Link   bool   `json:"link"`
	Opener string `json:"opener"`
	// Badge is the [ledger.SubjectKey] of its subject.
	Badge string `json:"badge"`
	// Least is the smallest pledge that it takes next.
	Least   utxo.Amount `json:"least"`
	Pledges []movement  `json:"pledges"` // oldest first, so the first opened it
	Payouts []movement  `json:"payouts"` // the awards and then the refunds, once it is closed
}

// bounties is every bounty of a ledger.
type bounties struct {
	all    []*bounty // in the order of their ids
	open   []*bounty // those with no outcome, largest first
	closed []*bounty // in the order in which they closed
}

// gatherBounties joins the ledger's bounties with their payments. Host is that
// of the repository from which the site is published.
func gatherBounties(book *snapshot.Book, policy ledger.Policy, host string) *bounties {
	bs := &bounties{}
	byAccount := make(map[string]*bounty, len(book.Bounties))
	for _, stored := range book.Bounties {
		b := newBounty(stored)
		b.Link = policy.IsLink(b.Subject, host)
		byAccount[stored.Account] = b
		bs.all = append(bs.all, b)
	}
	for _, t := range book.Transfers {
		closed := byAccount[book.Written(t.Payer)]
		for place := int(t.First); place < int(t.First+t.Count); place++ {
			if backed := byAccount[book.Written(book.Coins[place].Owner)]; backed != nil {
				backed.Pledges = append(backed.Pledges, movementAt(book, place))
			}
			if closed != nil {
				closed.Payouts = append(closed.Payouts, movementAt(book, place))
			}
		}
		if closed != nil {
			closed.Closed = book.Landed(t)
			bs.closed = append(bs.closed, closed)
		}
	}
	for _, b := range bs.all {
		b.Opened = b.Pledges[0].Time
		if b.Closing == "" {
			bs.open = append(bs.open, b)
		}
	}
	slices.SortStableFunc(bs.open, func(a, b *bounty) int {
		return cmp.Or(cmp.Compare(b.Pledged, a.Pledged), cmp.Compare(b.Opened, a.Opened))
	})
	return bs
}

func newBounty(stored snapshot.Bounty) *bounty {
	backers := map[string]bool{}
	for _, d := range stored.Deposits {
		backers[d.Payer] = true
	}
	row := bountyRow{
		ID:       strings.TrimPrefix(stored.Account, utxo.BountyPrefix),
		Subject:  stored.Bounty.Subject,
		Arbiter:  stored.Bounty.Arbiter,
		Deadline: stored.Bounty.Deadline.Unix(),
		Pledged:  stored.Total(),
		Backers:  len(backers),
		CanClose: stored.CanClose,
	}
	if outcome := stored.Bounty.Outcome; outcome != nil {
		row.Closing = outcome.Closing
	}
	return &bounty{
		bountyRow: row,
		Opener:    stored.Bounty.Opener,
		Badge:     ledger.SubjectKey(row.Subject),
		Least:     stored.LeastDeposit(),
	}
}

// writeOpen lists the largest last, since a page reads a list from its end.
func (bs *bounties) writeOpen(out *output) list {
	last := len(bs.open) - 1
	return writeList(out, "open_bounties", len(bs.open), func(i int) bountyRow { return bs.open[last-i].bountyRow })
}

func (bs *bounties) writeClosed(out *output) list {
	return writeList(out, "closed_bounties", len(bs.closed), func(i int) bountyRow { return bs.closed[i].bountyRow })
}

// writePages writes a shard for each prefix of an id, and returns the length of
// a prefix. That is 0 if there is no bounty.
func (bs *bounties) writePages(out *output) (digits int) {
	if len(bs.all) == 0 {
		return 0
	}
	weight := 0
	for _, b := range bs.all {
		weight += 2 + len(b.Pledges) + len(b.Payouts)
	}
	digits = prefixDigits(2 * weight)
	shards := deal(bs.all, 1<<(4*digits), func(b *bounty) int {
		id, _ := hex.DecodeString(b.ID) // the audit has read it
		return prefixOf(id, digits)
	})
	for prefix, places := range shards {
		shard := make([]*bounty, len(places))
		for i, place := range places {
			shard[i] = bs.all[place]
		}
		out.shard(fmt.Sprintf("bounties/%0*x", digits, prefix), shard)
	}
	return digits
}

// writeSubjects writes the table that finds bounties by their subject, the open
// ones first. It returns the number of shards, which is 0 if there is no bounty.
func (bs *bounties) writeSubjects(out *output) int {
	if len(bs.all) == 0 {
		return 0
	}
	key := func(b *bounty) string { return b.Badge }
	add := func(rows []bountyRow, b *bounty) []bountyRow { return append(rows, b.bountyRow) }
	return writeTable(out, "subjects", slices.Concat(bs.open, bs.closed), len(bs.all), key, add)
}

// writeBadges writes the badge of each subject, as of the last block's date.
func (bs *bounties) writeBadges(out *output, at int64, unit string) {
	bySubject := map[string][]*bounty{}
	for _, b := range slices.Concat(bs.closed, bs.open) {
		bySubject[b.Badge] = append(bySubject[b.Badge], b)
	}
	for _, key := range slices.Sorted(maps.Keys(bySubject)) {
		out.file("badges/bounty/"+key+".svg", formatBadge("bounty", badgeValue(bySubject[key], at, unit)))
	}
}

// badgeValue says what can be won for one subject, or else how the last of its bounties ended.
func badgeValue(same []*bounty, at int64, unit string) string {
	var pledged utxo.Amount
	for _, b := range same {
		if b.Closing == "" && at < b.Deadline {
			pledged += b.Pledged
		}
	}
	if pledged > 0 {
		return text.Number(pledged) + " " + unit
	}
	return string(cmp.Or(same[len(same)-1].Closing, ledger.Expired))
}
