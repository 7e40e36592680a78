// Package previewtest builds the cases of testdata/previews.json, which say what a
// person must be shown before signing a slip, in the browser and on the command line.
package previewtest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Case is one slip, the state that it is judged against, and what must be shown.
// Its ledger begins with alice, bob and carol, who have 1,000 each, and takes slips.
type Case struct {
	Name string `json:"name"`
	// Policy has the fields in which the first policy differs from the default.
	Policy json.RawMessage `json:"policy"`
	// Landed is the history, with a block for each slip.
	Landed []Slip `json:"landed"`
	// DaysAgo is how long before the slip that history ended.
	DaysAgo int `json:"days_ago"`
	// Pending is what has not landed. The reader knows of each, unless it is Unseen.
	Pending []Slip `json:"pending"`
	Slip    Slip   `json:"slip"`
	// Votes names who has voted for the slip.
	Votes []string `json:"votes"`
	Shown Shown    `json:"shown"`
}

// Shown is all the figures and warnings of a preview. One that is not here must not be shown.
type Shown struct {
	Figures map[string]int64 `json:"figures"`
	// Warnings are ids, sorted, each once.
	Warnings []string `json:"warnings"`
	// Needed counts the approvals, with the author's where that is one.
	Needed  int      `json:"needed"`
	Signed  []string `json:"signed"`
	Missing []string `json:"missing"`
}

// A Slip describes one to sign. Its keys are those of [lt.Key].
type Slip struct {
	Kind      txbody.SlipKind `json:"kind"`
	From      string          `json:"from"`
	Fund      string          `json:"fund"`
	Signers   []string        `json:"signers"`
	Threshold int             `json:"threshold"`
	// ID is the text of a payment id, as --id takes it.
	ID string `json:"id"`
	// Pay may name the recipient "bounty", which is the one that was opened last.
	Pay []txbody.Payment `json:"pay"`
	// Chained has a transfer spend the change of the slip before it, and not its payer's largest coin.
	Chained bool `json:"chained"`
	// Arbiter is that of a new bounty, which stays open for 30 days.
	Arbiter string `json:"arbiter"`
	// Policy has the fields that a policy slip changes.
	Policy json.RawMessage `json:"policy"`
	Unseen bool            `json:"unseen"`
}

// Load reads the cases in a file.
func Load(t lt.T, path string) []Case {
	t.Helper()
	var file struct {
		About    string            `json:"about"`
		Figures  map[string]string `json:"figures"`
		Warnings map[string]string `json:"warnings"`
		Cases    []Case            `json:"cases"`
	}
	decode(t, lt.Must(os.ReadFile(path))(t), &file)
	return file.Cases
}

func decode(t lt.T, data []byte, into any) {
	t.Helper()
	if data == nil {
		return
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		t.Fatalf("%v", err)
	}
}

// A World is a case that has been built.
type World struct {
	Ledger *lt.Ledger
	// Pending is the slips that the reader knows of.
	Pending []*lt.Pull
	Slip    *lt.Pull
	// Votes are for the slip's number, which is 0 with no forge.
	Votes []txbody.SlipVote

	bounty string
	change utxo.Coin
}

// Build signs a case's slips, the last of them at the time now.
func (c Case) Build(t lt.T, now time.Time) *World {
	t.Helper()
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) {
		lt.Slips(p)
		decode(t, c.Policy, p)
	}})
	w := &World{Ledger: l}
	l.Now = now.Add(-time.Hour).AddDate(0, 0, -c.DaysAgo)
	for _, s := range c.Landed {
		l.Land(w.post(s))
		if s.Kind == txbody.SlipRecover {
			l.Keys[s.From] = lt.Key(newKeyLabel(s))
		}
	}
	l.Now = now
	for _, s := range c.Pending {
		p := w.post(s)
		if !s.Unseen {
			w.Pending = append(w.Pending, p)
		}
	}
	w.Slip = w.post(c.Slip)
	for _, voter := range c.Votes {
		ballot := lt.Must(vote.Open(l.State(), lt.Must(l.Judge(w.Slip))(t), w.Slip.Number))(t)
		w.Votes = append(w.Votes, txbody.SlipVote{Voter: voter, Signature: lt.Must(ballot.Signature(lt.Key(voter)))(t)})
	}
	return w
}

func newKeyLabel(s Slip) string {
	if s.Kind == txbody.SlipRegister {
		return s.From
	}
	return s.From + ", later"
}

func (w *World) post(s Slip) *lt.Pull {
	l := w.Ledger
	payer := s.From
	if s.Fund != "" {
		payer = utxo.FundPrefix + s.Fund
	}
	payments := w.payments(s)
	switch s.Kind {
	case txbody.SlipTransfer:
		return w.transfer(s, payer, payments)
	case txbody.SlipPay:
		return l.PayFor(s.From, payer, s.ID, payments...)
	case txbody.SlipVoid:
		return l.Void(s.From, payer, s.ID)
	case txbody.SlipBountyOpen:
		terms := txbody.BountyTerms{Subject: s.ID, Arbiter: cmp.Or(s.Arbiter, payer), Deadline: l.Now.AddDate(0, 0, 30)}
		p := l.Post(draft.BountySlip(s.From, payer, lt.ID(s.ID), terms, payments[0].Amount), nil)
		w.bounty = p.Slip.OpenedBounty()
		return p
	case txbody.SlipBountyAward, txbody.SlipBountyCancel:
		return l.CloseBounty(s.From, payer, w.bounty, payments...)
	case txbody.SlipFundCreate, txbody.SlipFundEdit:
		return l.FundSlip(s.From, s.Fund, s.Threshold, s.Signers...)
	case txbody.SlipPolicy:
		return l.PolicySlip(s.From, func(p *ledger.Policy) {
			p.Council = append([]string(nil), p.Council...) // decoding would write into the state's own
			decode(l.T, s.Policy, p)
		})
	default:
		return l.KeySlip(s.Kind, s.From, newKeyLabel(s))
	}
}

func (w *World) payments(s Slip) (payments []txbody.Payment) {
	for _, p := range s.Pay {
		if p.To == "bounty" {
			p.To = w.bounty
		}
		payments = append(payments, p)
	}
	return payments
}

func (w *World) transfer(s Slip, payer string, payments []txbody.Payment) *lt.Pull {
	l := w.Ledger
	input := l.Coins(payer)[0]
	if s.Chained {
		input = w.change
	}
	slip := draft.TransferSlip(s.From, []utxo.Coin{input}, payments)
	slip.Fund = s.Fund
	p := l.Post(slip, nil)
	outputs := lt.Must(p.Slip.Transfer().Outputs(input.Amount))(l.T)
	w.change = outputs[len(outputs)-1]
	return p
}
