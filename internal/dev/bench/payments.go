//go:build unix

package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// landByID lands n slips of rules 2 in full blocks, whose coins the blocks pick.
func landByID(l *lt.Ledger, n int, post func(i int) *lt.Pull) {
	approved := func(*ledger.Verdict) ([]ledger.Vote, bool, error) { return nil, true, nil }
	for done := 0; done < n; {
		var offers []chain.Offer
		for ; done < n && len(offers) < ledger.MaxEntries; done++ {
			offers = append(offers, chain.Offer{Slip: post(done).Slip, Votes: approved})
		}
		b := must(l.Chain.NewBlock(l.Now))
		if taken := must(b.Fill(offers, ledger.MaxEntries)); len(taken) != len(offers) {
			log.Fatalf("a block took %d of %d slips", len(taken), len(offers))
		}
		block := must(b.Seal(gitdb.Author{Name: "settle", Email: "settle@example.com"}))
		check(l.Chain.Advance(must(l.Chain.Step(block))))
		check(l.Repo.Flush())
		l.Now = l.Now.Add(time.Minute)
	}
	l.Save()
}

// buildPayments makes a ledger of payments by id, each between two holders drawn at random.
func buildPayments(dir string, s shape) {
	c := newCrowd(dir, lt.Rules2NoForge)
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // seeded, so that every run has the same ledger
	landByID(c.Ledger, s.count, func(i int) *lt.Pull {
		from := random.IntN(senders)
		to := from + 1 + random.IntN(senders-1)
		return c.PayByID(sender(from), sender(to), utxo.Amount(1+i%97), fmt.Sprint(i))
	})
}

// waitingPayments is how many slips buildBounties leaves for settle, one for each run.
const waitingPayments = 25

// buildBounties makes a ledger with open bounties, whose deadlines are spread
// over the last of their ten years.
func buildBounties(dir string, s shape) {
	c := newCrowd(dir, lt.Rules2NoForge)
	c.Now = time.Now().UTC()
	landByID(c.Ledger, s.count, func(i int) *lt.Pull {
		subject := fmt.Sprint("https://example.org/club/app/issues/", i)
		deadline := c.Now.AddDate(9, 0, 0).Add(time.Duration(i) * 50 * time.Minute)
		terms := txbody.BountyTerms{Subject: subject, Arbiter: sender(i), Deadline: deadline}
		return c.Post(draft.BountySlip(sender(i), sender(i), lt.ID(subject), terms, 100), nil)
	})
	check(os.Mkdir(filepath.Join(dir, waiting), 0o755))
	c.Now = c.Now.AddDate(100, 0, 0) // so that they outlast the folder
	for i := range waitingPayments {
		slip := c.PayByID(sender(i), sender(i+1), 1, "waiting")
		check(os.WriteFile(filepath.Join(dir, waiting, fmt.Sprint(i, ".slip")), []byte(slip.Body), 0o644))
	}
}

func paymentRows() {
	s := payments100k
	if *quick {
		s = payments10k
	}
	files := git("-C", s.path(), "ls-tree", "-r", "--name-only", "main", ledger.CoinsDir)
	coins := strings.Count(string(files), "\n")
	const limit = 2000
	work := fmt.Sprintf("coins left by %s payments by id among %d holders", text.Number(s.count), senders)
	printRow(work, text.Number(coins), "limit: "+text.Number(limit), float64(coins)/limit, "under 1", coins < limit)
	row("audit of those payments", s.audit(), "signatures alone", bareSignatures(s.count), 0)
	row("`settle`, one payment, beside 10,000 open bounties", manyBounties.settleOne(), "no bounty", noBounties.settleOne(), 1.1)
}

// settleOne times runs of settle that each land one payment, in a bare copy of the ledger.
func (s shape) settleOne() figure {
	scratch := s.bareCopy()
	p := s.ours("gitcoin", "settle", "--repo", scratch, "")
	next := 0
	p.before = func() {
		p.args[len(p.args)-1] = filepath.Join(waiting, fmt.Sprint(next, ".slip"))
		next++
	}
	p.run() // this one makes the caches
	return p.measure()
}
