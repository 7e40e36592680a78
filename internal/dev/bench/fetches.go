//go:build unix

package main

import (
	"flag"
	"fmt"
	"os"
	"slices"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/traffic"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

var (
	toured = flag.String("tour", "", "count the steps' fetches on this one ledger, and time nothing")
	whole  = flag.Bool("whole", false, "count them after a checkout of all commits")
)

// buildSteady makes a ledger whose history grows, and whose coins do not: each
// sender passes one on whole.
func buildSteady(dir string, s shape) {
	c := newCrowd(dir, lt.Slips)
	landAll(c.Ledger, s.count, senders, func(i int) *lt.Pull {
		purse := &c.purses[i%senders]
		to := []txbody.Payment{{To: sender(i + 1 + i/senders), Amount: purse.Amount}}
		p := c.Post(draft.TransferSlip(purse.Owner, append(c.purses[:0:0], *purse), to), nil)
		*purse = must(p.Slip.Transfer().Outputs(purse.Amount))[0]
		return p
	})
}

// tidy is [fatal], but it cleans up.
type tidy struct {
	fatal
	todo []func()
}

func (t *tidy) Cleanup(f func()) { t.todo = append(t.todo, f) }

func (t *tidy) TempDir() string {
	dir := t.fatal.TempDir()
	t.Cleanup(func() { check(os.RemoveAll(dir)) })
	return dir
}

const pagesRow = "`update-pages`"

func (s shape) tour(pages bool) []traffic.Row {
	t := new(tidy)
	stage := traffic.Host(t, s.path())
	stage.Whole = *whole
	rows := stage.Tour()
	if pages {
		rows = append(rows, traffic.Row{Name: pagesRow, Job: stage.Run(step.WorkflowPages, stage.Scheduled()).Says(t, "")})
	}
	for _, f := range slices.Backward(t.todo) {
		f()
	}
	return rows
}

func cost(c traffic.Cost) string {
	return fmt.Sprintf("%s in %d", size(float64(c.Bytes)), c.Fetches)
}

func printTour(s shape) {
	fmt.Printf("| %s | checkout | step |\n|---|---|---|\n", s)
	for _, r := range s.tour(true) {
		fmt.Printf("| %s | %s | %s |\n", r.Name, cost(r.Checkout), cost(r.Step))
	}
}

// fetchRows compares each job with itself on a ledger of 1,000 slips. A fifth
// more allows for what git makes of other hashes.
func fetchRows() {
	for _, c := range []struct {
		coins               string
		small, quick, large shape
	}{{"500 coins", steady1k, steady10k, steady100k}, {"a coin more for each", slips1k, slips10k, slips100k}} {
		if *quick {
			c.large = c.quick
		}
		pages := c.large.kind == slips
		small := c.small.tour(pages)
		for i, r := range c.large.tour(pages) {
			ours, before := r.Total(), small[i].Total()
			ratio := float64(ours.Bytes) / float64(before.Bytes)
			target := "at most 1.2, in no more fetches"
			if r.Name == pagesRow {
				target = ""
			}
			printRow(fmt.Sprintf("git's bytes in fetches, %s; %s slips, %s", r.Name, text.Number(c.large.count), c.coins),
				cost(ours), "1,000 slips: "+cost(before), ratio, target, ratio <= 1.2 && ours.Fetches <= before.Fetches)
		}
	}
}
