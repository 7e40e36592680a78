package chain_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func TestABlockTakesWhatIsApprovedWhileItHasRoom(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	var offers []chain.Offer
	for _, from := range []string{"alice", "bob", "carol"} {
		p := l.PaySlip(from, "dave", 1, "")
		votes := func(*ledger.Verdict) ([]ledger.Vote, bool, error) { return nil, from != "alice", nil }
		offers = append(offers, chain.Offer{Number: p.Number, Author: p.Author, Slip: p.Slip, Votes: votes})
	}
	if taken := lt.Must(lt.Must(l.Chain.NewBlock(l.Now))(t).Fill(offers, 1))(t); !slices.Equal(taken, []int{1}) {
		t.Errorf("it took %v", taken)
	}
}

func TestABlockStopsAtItsLimits(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips, Each: 1 << 20})
	row := func(payments int, memo string) (slips []*lt.Pull) {
		for coin := l.Coins("alice")[0]; len(slips) < 2*ledger.MaxPulls; {
			p := l.Post(draft.TransferSlip("alice", []utxo.Coin{coin}, slices.Repeat([]txbody.Payment{{To: "bob", Amount: 1, Memo: memo}}, payments)), nil)
			slips, coin = append(slips, p), lt.Must(p.Slip.Transfer().Outputs(coin.Amount))(t)[payments]
		}
		return slips
	}
	var pulls []*lt.Pull
	for i := range ledger.MaxPulls + 1 {
		pulls = append(pulls, l.Register(fmt.Sprint("member", i)))
	}
	for limit, offers := range map[string][]*lt.Pull{"pull requests": pulls, "coins": row(txbody.MaxPayments, ""), "bytes": row(300, strings.Repeat("m", 200))} {
		if taken := fill(l, offers...); len(taken) < ledger.MaxPulls || len(taken) > ledger.MaxPulls+1 || len(taken) == len(offers) {
			t.Errorf("%s: it took %d of %d", limit, len(taken), len(offers))
		}
	}
}

func TestABlockHoldsNoRivalOfWhatLanded(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	rivals := []*lt.Pull{l.Pay("alice", "bob", 6, ""), l.Pay("alice", "bob1", 5, "")}
	l.Land(l.Pay("alice", "bob", 15, ""))
	for _, p := range rivals {
		if got := lt.Must(l.Chain.Holding(lt.Must(txbody.Parse(p.Body))(t)))(t); got != nil {
			t.Errorf("%s: %+v", p.Title, got)
		}
	}
}

func TestVotesTakeRoomInABlock(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	vote := ledger.Vote{Voter: strings.Repeat("v", 39), Signature: txbody.Signature{}.String()}
	votes := slices.Repeat([]ledger.Vote{vote}, 400)
	var offers []chain.Offer
	for i := range ledger.MaxEntries {
		name := fmt.Sprint("newcomer", i)
		offers = append(offers, chain.Offer{
			Slip:  l.KeySlip(txbody.SlipRegister, name, name).Slip,
			Votes: func(*ledger.Verdict) ([]ledger.Vote, bool, error) { return votes, true, nil },
		})
	}
	block := lt.Must(l.Chain.NewBlock(l.Now))(t)
	taken := lt.Must(block.Fill(offers, ledger.MaxEntries))(t)
	size := len(ledger.FormatRecord(&ledger.Record{Entries: block.Entries}))
	if len(taken) == 0 || size > ledger.MaxRecordSize {
		t.Errorf("%d registrations make a record of %d bytes", len(taken), size)
	}
}
