package payments

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/byid"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A bill is something that its payer means to pay once. Its memo is its own, and is the text of any id.
type bill struct {
	kind   billKind
	memo   string
	payer  string
	to     string
	amount utxo.Amount
	// versions are the slips that were signed to pay it, oldest first.
	versions []*txbody.Slip
	// wasShort says that the last attempt to pay it was made with too little in the account.
	wasShort bool
}

// A billKind says where a bill's id comes from.
type billKind string

const (
	plain  billKind = "plain"  // send, with a random id
	script billKind = "script" // send --id
	reward billKind = "reward" // the batch of reward pay
	link   billKind = "link"   // a link that is followed in a browser
)

func (b *bill) payments() []txbody.Payment {
	return []txbody.Payment{{To: b.to, Amount: b.amount, Memo: b.memo}}
}

// A device is a holder's machine or browser. It shares nothing with their others.
type device struct {
	owner     string
	isBrowser bool
	// tip is the block that it last fetched, which may have been abandoned since.
	tip object.ID
	// gitDir has a machine's journal, and storage has the slips that a browser has signed.
	gitDir  string
	storage []*txbody.Slip
}

func (w *world) newDevice(owner string, isBrowser bool) *device {
	return &device{owner: owner, isBrowser: isBrowser, tip: w.Tip(), gitDir: w.newFile("git")}
}

// author returns someone who can sign for a payer.
func (w *world) author(payer string) string {
	if payer != fund {
		return payer
	}
	return pick(w, slices.DeleteFunc(slices.Clone(signers), func(name string) bool { return w.absent[name] }))
}

// sitAt returns one of the devices that can sign for a payer. Most often it has just fetched.
func (w *world) sitAt(payer string, isBrowser bool) *device {
	all := slices.Clone(w.devices[w.author(payer)])
	d := pick(w, slices.DeleteFunc(all, func(d *device) bool { return d.isBrowser != isBrowser }))
	if w.chance(70) {
		d.tip = w.Tip()
	}
	if d.tip != w.Tip() {
		w.counts["people: acted on an old or abandoned block"]++
	}
	w.Now = w.Now.Add(time.Duration(w.rand.IntN(600)) * time.Second)
	return d
}

// openWallet returns a machine's wallet as one command has it, with --yes and --out.
func (w *world) openWallet(d *device, payer string) *wallet.Wallet {
	w.check(os.MkdirAll(d.gitDir, 0o755))
	out := &console.Console{Log: io.Discard, Prompt: terminal.NewPrompt(strings.NewReader(""), io.Discard)}
	out.Prompt.Yes = true
	options := wallet.Options{Login: d.owner, KeyFile: keyFile(w.dir, d.owner), Out: w.newFile("slip")}
	if payer == fund {
		options.Fund = fund
	}
	pinned := lt.Must(view.Pin(&clone.Clone{Repo: w.Repo}, d.tip, w.Now, out))(w.t)
	return wallet.OpenPinned(pinned, out, journal.In(d.gitDir), options)
}

// fileOf writes a slip to a new file, as when someone carries it to another machine.
func (w *world) fileOf(s *txbody.Slip) pending.Target {
	path := w.newFile("slip")
	w.check(os.WriteFile(path, []byte(s.String()+"\n"), 0o644))
	return pending.Target{File: path}
}

// conclude takes what a wallet's command has left, and returns any slip that it wrote.
// The command may refuse, and must not fail.
func (w *world) conclude(purse *wallet.Wallet, b *bill, event string, result *outbox.Result, err error) *proposal {
	w.t.Helper()
	switch {
	case hint.IsRefused(err) || ledger.AsRefusal(err) != nil:
		w.note("wallet: refused", b.memo, err)
		return nil
	case err != nil:
		w.t.Fatalf("the wallet fails on %q: %v", b.memo, err)
	case result == nil:
		return nil
	}
	// Some runs are killed before their end.
	if w.chance(90) {
		w.check(purse.Follower.Done(result))
	}
	switch {
	case result.Landed:
		w.note("wallet: found it paid", b.memo)
		return nil
	case result.Resumed:
		event = "wallet: found it pending"
	}
	return w.keep(event, lt.Must(pending.ReadFile(result.File))(w.t).Slip, b)
}

// keep records a signed slip.
func (w *world) keep(event string, s *txbody.Slip, b *bill) *proposal {
	p := &proposal{Pull: &lt.Pull{Slip: s}, bill: b, approvers: map[string]bool{}}
	w.note(event, s.From, s.Title(), s.PaymentID)
	w.signed = append(w.signed, p)
	if b != nil && s.Kind != txbody.SlipVoid {
		b.versions = append(b.versions, s)
	}
	return p
}

// handInOrWithhold hands most proposals in at once. Any can be handed in later.
func (w *world) handInOrWithhold(p *proposal) {
	if p == nil {
		return
	}
	if w.chance(25) {
		w.note("people: withheld a proposal")
		return
	}
	if w.chance(50) {
		w.gatherVotes(p)
	}
	w.queue = append(w.queue, p)
}

func (w *world) handInAny() {
	for range min(3, len(w.signed)) {
		w.queue = append(w.queue, pick(w, w.signed))
		w.note("people: handed in an earlier proposal")
	}
}

func (w *world) anyPayer() string { return pick(w, append([]string{fund, fund}, holders...)) }

// payeeOf never gives the fund's money to a signer, whose vote would then not count.
func (w *world) payeeOf(payer string) string {
	names := append([]string{"dave"}, newcomers...)
	if payer != fund {
		names = slices.Concat(names, signers, []string{fund})
	}
	return pick(w, slices.DeleteFunc(names, func(name string) bool { return name == payer }))
}

// anyAmount is sometimes a large part of a balance, so that payments compete for it.
func (w *world) anyAmount() utxo.Amount {
	if w.chance(20) {
		return utxo.Amount(300 + w.rand.IntN(500))
	}
	return utxo.Amount(1 + w.rand.IntN(60))
}

func (w *world) newBill(kind billKind, payer, to string) *bill {
	b := &bill{kind: kind, memo: fmt.Sprint(kind, " ", len(w.bills)), payer: payer, to: to, amount: w.anyAmount()}
	w.bills = append(w.bills, b)
	return b
}

func (w *world) payNewBill() {
	payer := w.anyPayer()
	b := w.newBill(pick(w, []billKind{plain, script, script, reward, link, link}), payer, w.payeeOf(payer))
	w.handInOrWithhold(w.pay(b, w.sitAt(payer, b.kind == link)))
}

// recentBill returns one of the last bills that have a slip, or nil.
func (w *world) recentBill() *bill {
	all := slices.DeleteFunc(slices.Clone(w.bills), func(b *bill) bool { return b.versions == nil })
	if len(all) == 0 {
		return nil
	}
	return pick(w, all[max(0, len(all)-3):])
}

// payAgain repeats a command or follows a link again, on any device. Without an id that would be another bill.
func (w *world) payAgain() {
	if b := w.recentBill(); b != nil && b.kind != plain {
		w.counts["people: repeated a payment"]++
		w.handInOrWithhold(w.pay(b, w.sitAt(b.payer, b.kind == link)))
	}
}

// payAfresh pays a bill from a new device at the tip, and hands the slip in.
func (w *world) payAfresh(b *bill) {
	b.wasShort = w.books().balances[b.payer] < b.amount
	if p := w.pay(b, w.newDevice(w.author(b.payer), b.kind == link)); p != nil {
		w.queue = append(w.queue, p)
	}
}

// pay returns the slip that a device has for a bill, or nil if it gives none.
func (w *world) pay(b *bill, d *device) *proposal {
	if d.isBrowser {
		return w.followLink(b, d)
	}
	purse := w.openWallet(d, b.payer)
	if b.kind == reward {
		result, err := w.payInBatch(purse, b)
		return w.conclude(purse, b, "wallet: signed a reward", result, err)
	}
	order := pay.Order{Payments: b.payments()}
	if b.kind == script {
		order.ID = b.memo
	}
	result, err := purse.Send(w.t.Context(), order)
	return w.conclude(purse, b, "wallet: signed a payment", result, err)
}

func (w *world) payInBatch(purse *wallet.Wallet, b *bill) (*outbox.Result, error) {
	batch := lt.Must(purse.ByID.NewBatch(w.t.Context(), txbody.FromReward, false))(w.t)
	defer batch.Close()
	results, err := batch.Pay(w.t.Context(), []byid.Item{{Text: b.memo, Payment: b.payments()[0]}}, purse.Follower)
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// followLink is the model of a browser's wallet. It checks no balance, and leaves that to the ledger.
func (w *world) followLink(b *bill, d *device) *proposal {
	state := lt.Must(lt.Must(chain.At(w.Repo, d.tip))(w.t).State())(w.t)
	id, paid, err := state.CurrentID(b.payer, txbody.FromLink, b.memo)
	w.check(err)
	if paid != nil {
		w.note("browser: found it paid", b.memo)
		return nil
	}
	content := draft.PaySlip(d.owner, b.payer, id, b.payments())
	s := lt.Must(draft.Slip(state, d.tip, w.Now, content))(w.t)
	for _, earlier := range d.storage {
		if idOf(earlier) == idOf(s) {
			draft.Supersede(s, earlier)
		}
	}
	w.check(s.Sign(lt.Key(d.owner)))
	d.storage = append(d.storage, s)
	return w.keep("browser: signed a payment", s, b)
}

// correct changes a bill's amount, with send --replace or by editing the link.
func (w *world) correct() {
	b := w.recentBill()
	if b == nil {
		return
	}
	b.amount = w.anyAmount()
	if b.kind == link && w.chance(50) {
		w.counts["browser: corrected"]++
		w.handInOrWithhold(w.followLink(b, w.sitAt(b.payer, true)))
		return
	}
	purse := w.openWallet(w.sitAt(b.payer, false), b.payer)
	old := lt.Must(purse.FindPayment(w.t.Context(), w.fileOf(pick(w, b.versions))))(w.t)
	result, err := purse.Send(w.t.Context(), pay.Order{Payments: b.payments(), Replace: old})
	w.handInOrWithhold(w.conclude(purse, b, "wallet: corrected", result, err))
}

func (w *world) cancel() {
	b := w.recentBill()
	if b == nil {
		return
	}
	purse := w.openWallet(w.sitAt(b.payer, false), b.payer)
	var void *outbox.Result
	cancellation, err := purse.Cancel(w.t.Context(), w.fileOf(pick(w, b.versions)))
	if err == nil {
		void = cancellation.Void
	}
	w.handInOrWithhold(w.conclude(purse, b, "wallet: cancelled", void, err))
}

// forget deletes the journals and the browsers' storage of someone who has lately paid.
func (w *world) forget() {
	b := w.recentBill()
	if b == nil {
		return
	}
	for _, d := range w.devices[b.versions[len(b.versions)-1].From] {
		d.storage = nil
		w.check(os.RemoveAll(d.gitDir))
	}
	w.note("people: deleted their journals")
}

// payByCoins makes a pull request, or a transfer slip where there is no forge.
func (w *world) payByCoins() {
	from := pick(w, holders)
	amount := utxo.Amount(1 + w.rand.IntN(60))
	coins := w.Coins(from)
	if len(coins) == 0 || coins[0].Amount < amount {
		return
	}
	to := w.payeeOf(from)
	memo := fmt.Sprint("transfer ", len(w.signed))
	p := &proposal{approvers: map[string]bool{}}
	if w.State().Policy.HasForge() {
		p.Pull = w.Pay(from, to, amount, memo)
		w.note("people: opened a pull request", p.Title)
	} else {
		p.Pull = w.PaySlip(from, to, amount, memo)
		w.note("people: signed a transfer slip", p.Title)
	}
	w.signed = append(w.signed, p)
	w.handInOrWithhold(p)
}

// gatherVotes has the signers who are present approve a proposal.
func (w *world) gatherVotes(p *proposal) {
	for _, name := range signers {
		if !w.absent[name] {
			p.approvers[name] = true
		}
	}
}

func (w *world) approve() {
	for _, p := range w.queue {
		if w.chance(70) {
			w.gatherVotes(p)
		}
	}
}

// comeOrGo has a signer leave or return. One always stays, who can sign and cannot reach the threshold.
func (w *world) comeOrGo() {
	name := pick(w, signers)
	if w.absent[name] || len(w.absent) == len(signers)-1 {
		delete(w.absent, name)
		return
	}
	w.absent[name] = true
	w.note("people: a signer left", name)
}

// wait lets hours pass, and sometimes enough for slips to expire.
func (w *world) wait() {
	w.Now = w.Now.Add(time.Duration(1+w.rand.IntN(50)) * time.Hour)
}
