package holder_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// TestNoOperatorLandsAPaymentTwice has a holder write, cancel and send again,
// while an operator keeps every slip and lands whichever the rules allow.
func TestNoOperatorLandsAPaymentTwice(t *testing.T) {
	const payments, steps = 4, 24
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			must, random, dir := func(err error) { ledgertest.Must(0, err)(t) }, rand.New(rand.NewPCG(seed, 14)), t.TempDir()
			l := ledgertest.New(t, ledgertest.Config{Policy: ledgertest.NoForge})
			(&world{t: t}).writeSeed(filepath.Join(dir, "key"), "bob")
			prompt := terminal.NewPrompt(strings.NewReader(""), io.Discard)
			prompt.Yes = true
			open := func(out string) *wallet.Wallet {
				options := wallet.Options{Dir: l.Dir, KeyFile: filepath.Join(dir, "key"), Out: out, Prompt: prompt, Log: io.Discard}
				w := ledgertest.Must(wallet.Open(t.Context(), options))(t)
				t.Cleanup(func() { must(w.Close()) })
				return w
			}

			var written []string
			times := map[utxo.Amount]int{} // how often each payment has landed
			send := func(n int) *outbox.Result {
				out := filepath.Join(dir, strconv.Itoa(len(written)))
				w := open(out)
				r, err := w.Send(t.Context(), pay.Order{ID: strconv.Itoa(n), Payments: []txbody.Payment{{To: "carol", Amount: utxo.Amount(n)}}})
				if must(err); r.Landed != (times[utxo.Amount(n)] > 0) {
					t.Fatalf("payment %d has landed %d times, and the wallet says %v", n, times[utxo.Amount(n)], r.Landed)
				} else if must(w.Follower.Done(r)); !r.Landed {
					written = append(written, out)
				}
				return r
			}
			land := func(file string) {
				s := ledgertest.Must(txbody.ParseSlip(string(ledgertest.Must(os.ReadFile(file))(t))))(t)
				if _, err := ledger.JudgeSlip(l.State(), ledger.Posting{Slip: s, At: l.Now}); err != nil {
					return
				}
				p := &ledgertest.Pull{Slip: s}
				p.Body = s.String()
				l.Land(p)
				if times[s.Payments[0].Amount]++; times[s.Payments[0].Amount] > 1 {
					t.Fatalf("payment %d has landed twice", s.Payments[0].Amount)
				}
				// A wallet that picked coins afresh would prefer this one.
				l.Land(l.PaySlip("alice", "bob", payments, ""))
				l.Save()
			}
			l.Land(l.PaySlip("alice", "bob", 2*payments, ""))
			l.Save()
			for range steps {
				switch act := random.IntN(6); {
				case act < 3 || written == nil:
					send(1 + random.IntN(payments))
				case act < 5:
					if _, err := open("").Cancel(t.Context(), pending.Target{File: written[random.IntN(len(written))]}); !hint.IsRefused(err) {
						must(err)
					}
				default:
					land(written[random.IntN(len(written))])
				}
			}
			for n := 1; n <= payments; n++ {
				for !send(n).Landed {
					for _, i := range random.Perm(len(written)) {
						land(written[i])
					}
				}
			}
			for _, file := range written {
				land(file)
			}
		})
	}
}
