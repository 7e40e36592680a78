package round

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// shortCommit is how many digits of a commit's id a memo shows.
const shortCommit = 8

func (b *builder) addMerges() {
	plan := b.Plan.Merged
	earned := earnings{}
	seen := map[int64]bool{} // a renamed repository answers to both its names
	for _, repository := range slices.Sorted(maps.Keys(b.listings.Merges)) {
		merges := slices.Clone(b.listings.Merges[repository])
		slices.SortFunc(merges, func(x, y forge.Merge) int { return cmp.Compare(x.Number, y.Number) })
		for _, m := range merges {
			if seen[m.ID] {
				continue
			}
			seen[m.ID] = true
			what := fmt.Sprintf("%s#%d", repository, m.Number)
			amount := plan.amountFor(m.Labels)
			switch {
			case !isPerson(m.Author):
				b.skip(what, "its author is a bot, or is gone")
			case b.isAmong(plan.Except, m.Author):
				b.skip(what, "its author is under \"except\"")
			case amount == 0:
				b.skip(what, "it has no label that pays")
			default:
				earned.add(b.payeeOf(m.Author), amount, fmt.Sprintf("%s (%d)", what, amount))
			}
		}
	}
	b.add(earned.rows("Merged in "+b.Period.String(), plan.Cap))
}

// amountFor returns the highest amount of some labels, or Other if the plan names none of them.
func (p MergedPlan) amountFor(labels []string) utxo.Amount {
	var amounts []utxo.Amount
	for _, label := range labels {
		if amount, named := p.Labels[strings.ToLower(norm.NFC.String(label))]; named {
			amounts = append(amounts, amount)
		}
	}
	if amounts == nil {
		return p.Other
	}
	return slices.Max(amounts)
}

func (b *builder) addCommits() {
	plan := b.Plan.Commits
	commits := slices.Clone(b.listings.Commits)
	slices.SortFunc(commits, func(x, y Commit) int { return cmp.Compare(x.ID, y.ID) })
	earned := earnings{}
	for _, c := range slices.Compact(commits) { // two clones may share commits
		to := payee{name: "<" + strings.ToLower(c.Author) + ">", obstacle: "\"authors\" has no name for this address"}
		if name := plan.nameOf(c); name != "" {
			to = b.payeeNamed(name)
		}
		earned.add(to, plan.Each, fmt.Sprintf("%.*s", shortCommit, c.ID))
	}
	b.add(earned.rows(fmt.Sprintf("Commits in %s at %d each", b.Period, plan.Each), plan.Cap))
}

// nameOf returns the name of a commit's author, or "" if the plan has none.
func (p CommitPlan) nameOf(c Commit) string { return p.Authors[strings.ToLower(c.Author)] }
