package budget_test

import (
	"testing"

	"github.com/gitcoin/gitcoin/internal/step/budget"
)

// left is a quota with so many requests left.
type left int

func (l left) Remaining() int { return int(l) }

func TestEachClassStopsAtItsReserve(t *testing.T) {
	for _, c := range []struct {
		quota                              budget.Quota
		routine, receipts, votes, ranShort bool
	}{
		{quota: nil, routine: true, receipts: true, votes: true},
		{quota: left(-1), routine: true, receipts: true, votes: true},
		{quota: left(401), routine: true, receipts: true, votes: true},
		{quota: left(400), receipts: true, votes: true, ranShort: true},
		{quota: left(381), receipts: true, votes: true, ranShort: true},
		{quota: left(380), receipts: true, votes: true},
		{quota: left(201), receipts: true, votes: true},
		{quota: left(200), votes: true},
		{quota: left(41), votes: true},
		{quota: left(40)},
		{quota: left(0)},
	} {
		b := budget.New(c.quota, 0)
		got := [...]bool{
			b.Allows(budget.Routine), b.Allows(budget.Receipts), b.Allows(budget.HolderVotes), b.JustRanShort(),
		}
		want := [...]bool{c.routine, c.receipts, c.votes, c.ranShort}
		if got != want {
			t.Errorf("with %v left: got %v, want %v", c.quota, got, want)
		}
	}
}

func TestARankGivesAClassAndAShareOfTheHour(t *testing.T) {
	for name, c := range map[string]struct {
		rank  budget.Rank
		class budget.Class
		// comments is where its share of 500 ends.
		comments int
	}{
		"a holder's first":    {budget.Rank{}, budget.HolderVotes, 450},
		"a holder's third":    {budget.Rank{Earlier: 2}, budget.HolderVotes, 450},
		"a holder's fourth":   {budget.Rank{Earlier: 3}, budget.Routine, 450},
		"a stranger's third":  {budget.Rank{Stranger: true, Earlier: 2}, budget.Routine, 150},
		"a stranger's fourth": {budget.Rank{Stranger: true, Earlier: 3}, budget.Routine, 75},
	} {
		if c.rank.Class(false) != c.class || c.rank.Class(true) != budget.Receipts {
			t.Errorf("%s has the class %d, and %d once it has landed", name, c.rank.Class(false), c.rank.Class(true))
		}
		share := c.rank.Share()
		b := budget.New(nil, 500)
		if !b.HourAllows(share, c.comments-1) || b.HourAllows(share, c.comments) {
			t.Errorf("the share of %s does not end at %d comments", name, c.comments)
		}
		if !budget.New(nil, 0).HourAllows(share, 1_000_000) {
			t.Errorf("%s has a limit on a forge that has none", name)
		}
	}
}

func TestOneRunSpendsOnlySoMuch(t *testing.T) {
	const endless = 1000
	stranger := budget.Rank{Stranger: true}
	holder := budget.Rank{}
	read := func(r budget.Rank, comments int) func(*budget.Budget) bool {
		return func(b *budget.Budget) bool {
			defer b.CountRead(r, comments)
			return b.MayRead(r)
		}
	}
	reply := func(r budget.Rank) func(*budget.Budget) bool {
		return func(b *budget.Budget) bool {
			defer b.CountReply(r)
			return b.MayReply(r)
		}
	}
	comment := func(b *budget.Budget) bool {
		defer b.CountComment()
		return b.MayComment()
	}
	for name, c := range map[string]struct {
		spend func(*budget.Budget) bool
		times int
	}{
		"strangers' short conversations":      {read(stranger, 99), 60},
		"strangers' conversations of 3 pages": {read(stranger, 250), 20},
		"holders' conversations":              {read(holder, 250), endless},
		"replies to strangers":                {reply(stranger), 25},
		"replies to holders":                  {reply(holder), endless},
		"comments":                            {comment, 120},
	} {
		b := budget.New(nil, 0)
		times := 0
		for times < endless && c.spend(b) {
			times++
		}
		if times != c.times {
			t.Errorf("%s: %d are allowed, want %d", name, times, c.times)
		}
	}
}
