package reward

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ed25519"
	"golang.org/x/text/encoding/unicode/utf32"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/zk"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var signers = []string{"a", "b", "c", "d", "e"}

// offered returns a reward that each of the signers can claim, and its file.
func offered(t testing.TB) (*Reward, []byte) {
	terms := &Terms{
		LedgerID: "test", Sponsor: "alice", Heads: zk.Heads{zk.ID(strings.Repeat("1", 40))}, Min: 2, MinRing: 5,
		Amount: 10, Claims: 3, Deadline: time.Date(2200, 1, 31, 0, 0, 0, 0, time.UTC),
	}
	signed := map[string]int{}
	for _, name := range signers {
		signed[zk.Key(lt.Key(name)[ed25519.SeedSize:]).String()] = 2
	}
	tally := lt.Must(json.Marshal(map[string]any{
		"format": "gitcoin-zk tally 1", "heads": terms.Heads, "signed": signed,
		"keyring": fmt.Sprintf("%x", sha256.Sum256(frame.Join("gitcoin-zk keyring 1"))),
	}))(t)
	return &Reward{Terms: terms, Tally: lt.Must(zk.ParseTally(tally))(t), Ring: len(signers)}, lt.Must(terms.freeze())(t)
}

func quiet(int, int) {}

func read(t *testing.T, r *Reward, content []byte) *Claim {
	path := filepath.Join(t.TempDir(), "claim")
	lt.Must(0, os.WriteFile(path, content, 0o600))(t)
	return lt.Must(r.Read(t.Context(), []string{path}, quiet))(t)[0]
}

func TestEveryTermIsFrozen(t *testing.T) {
	r, file := offered(t)
	edits := map[string]any{
		"ledger_id": "other", "sponsor": "bob", "heads": []string{strings.Repeat("2", 40)}, "min": 1, "min_ring": 1,
		"keyring": []string{strings.Repeat("0", 16) + " " + strings.Repeat("0", 64)}, "amount": 11, "claims": 4, "deadline": "2200-01-31T00:00:01Z",
	}
	claim := lt.Must(r.Sign(lt.Key("a"), "bob"))(t)
	for name, value := range edits {
		var fields map[string]any
		lt.Must(0, json.Unmarshal(file, &fields))(t)
		fields[name] = value
		edited := lt.Must(json.Marshal(fields))(t)
		if _, err := parseTerms(string(edited)); err == nil || !strings.Contains(err.Error(), "edited") {
			t.Errorf("with another %s: %v", name, err)
		}
	}
	// With an id to match they are another reward, whatever id a claim is given.
	other, _ := offered(t)
	other.Amount++
	lt.Must(other.freeze())(t)
	if c := read(t, other, bytes.Replace(claim, []byte(r.ID.String()), []byte(other.ID.String()), 1)); c.State != Invalid {
		t.Errorf("a claim of other terms is %s", c.State)
	}
}

func TestTermsThatCannotBeKept(t *testing.T) {
	for want, spoil := range map[string]func(*Terms){
		"number of claims": func(t *Terms) { t.Claims = 0 },
		"to 100,000":       func(t *Terms) { t.Claims = zk.MaxKeys + 1 },
		"least ring":       func(t *Terms) { t.MinRing = 0 },
		"any ledger holds": func(t *Terms) { t.Amount = utxo.MaxAmount },
		"number of commit": func(t *Terms) { t.Min = 0 },
		"keyring":          func(t *Terms) { t.Keyring = []string{"x"} },
		"login":            func(t *Terms) { t.Sponsor = "\x1b[2J" },
		"ledger id":        func(t *Terms) { t.LedgerID = "\x1b[2J" },
	} {
		r, _ := offered(t)
		spoil(r.Terms)
		r.ID = r.hash()
		if _, err := parseTerms(string(lt.Must(json.Marshal(r.Terms))(t))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about the %s, got %v", want, err)
		}
	}
}

func TestClaimsDifferOnlyInSignaturesOfOneLength(t *testing.T) {
	r, _ := offered(t)
	blanked := map[string]bool{}
	for i, name := range signers {
		file := lt.Must(r.Sign(lt.Key(name), []string{"bob", "Bob"}[i%2]))(t)
		var f claimFile
		lt.Must(0, json.Unmarshal(file, &f))(t)
		blanked[strings.Replace(string(file), f.Signature, strings.Repeat("_", len(f.Signature)), 1)] = true
	}
	if len(blanked) != 1 {
		t.Errorf("the claims differ: %v", blanked)
	}
}

func TestClaimFiles(t *testing.T) {
	r, terms := offered(t)
	good := string(lt.Must(r.Sign(lt.Key("a"), "bob"))(t))
	wide := lt.Must(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewEncoder().String(strings.ReplaceAll(good, "\n", "\r\n")))(t)
	want := read(t, r, []byte(good))
	for _, content := range []string{good, wide, "\ufeff\n```json\n" + strings.ReplaceAll(good, " ", "\u00a0") + "```\n"} {
		if c := read(t, r, []byte(content)); c.State != Unpaid || c.Payee != "bob" || c.Tag != want.Tag {
			t.Errorf("%.20q gives %+v", content, c)
		}
	}
	for reason, content := range map[string]string{
		"does not verify":       strings.Replace(good, `"bob"`, `"eve"`, 1),
		"is no login":           strings.Replace(good, `"bob"`, `"\u001b[2J"`, 1),
		"signature is damaged":  strings.Replace(good, `"signature": "`, `"signature": "!`, 1),
		"this version knows":    strings.Replace(good, "claim 1", "claim 2", 1),
		"holds no claim":        string(terms),
		"larger than the limit": good + strings.Repeat(" ", 1<<17),
		"zero bytes":            good + "\x00",
	} {
		if c := read(t, r, []byte(content)); c.State != Invalid || !strings.Contains(c.Reason, reason) || c.Payee+c.Tag != "" {
			t.Errorf("want %q, got %+v", reason, c)
		}
	}
	if c := lt.Must(r.Read(t.Context(), []string{t.TempDir()}, quiet))(t)[0]; c.State != Invalid {
		t.Errorf("a folder is %s", c.State)
	}
	if _, err := r.Read(t.Context(), []string{filepath.Join(t.TempDir(), "gone")}, quiet); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a file that is gone gives %v", err)
	}
}

func TestReadingClaimsShowsProgress(t *testing.T) {
	r, _ := offered(t)
	var left []int
	lt.Must(r.Read(t.Context(), []string{t.TempDir(), t.TempDir()}, func(done, total int) { left = append(left, total-done) }))(t)
	if !slices.Equal(left, []int{2, 1, 0}) {
		t.Errorf("what was left went %v", left)
	}
}

func TestAFolderIsAllButTermsAndHiddenFiles(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{".DS_Store", "a.claim.txt", "terms.json"} {
		lt.Must(0, os.WriteFile(filepath.Join(dir, name), nil, 0o600))(t)
	}
	if got := lt.Must(Files([]string{dir}, filepath.Join(dir, "terms.json")))(t); !slices.Equal(got, []string{filepath.Join(dir, "a.claim.txt")}) {
		t.Errorf("got %v", got)
	}
}

func TestTheLowestTagsThatCanBePaidGetWhatIsLeft(t *testing.T) {
	r, _ := offered(t)
	payee := func(name string) (string, error) {
		if name == "nobody" {
			return "", hint.Refused(errors.New("unknown"))
		}
		return name, nil
	}
	for _, test := range []struct {
		left  int
		limit utxo.Amount
		want  []State
	}{
		{2, 0, []State{NoneLeft, Due, Unpaid, Due}},
		{3, 29, []State{Unpaid, Due, Unpaid, Due}},
		{0, 0, []State{NoneLeft, NoneLeft, NoneLeft, NoneLeft}},
	} {
		claims := []*Claim{{Tag: "4", Payee: "a"}, {Tag: "3", Payee: "b"}, {Tag: "1", Payee: "nobody"}, {Tag: "2", Payee: "b"}}
		lt.Must(0, r.fill(&Plan{Left: test.left}, sift(claims, nil), test.limit, payee))(t)
		for i, c := range claims {
			if c.State != test.want[i] {
				t.Errorf("with %d left and the limit %d, the tag %s is %s", test.left, test.limit, c.Tag, c.State)
			}
		}
	}
}

func TestAFullTransferFits(t *testing.T) {
	r, _ := offered(t)
	r.Amount = utxo.MaxAmount / maxBatch
	var claims []*Claim
	for i := range maxBatch + 1 {
		claims = append(claims, &Claim{Tag: fmt.Sprintf("%064x", i), Payee: strings.Repeat("n", 39)})
	}
	plan := &Plan{Left: len(claims)}
	lt.Must(0, r.fill(plan, claims, 0, func(name string) (string, error) { return name, nil }))(t)
	body := lt.Must(txbody.Format(&txbody.Transfer{Version: 2, LedgerID: "test", From: "alice", Inputs: []utxo.Hash{{1}}, Payments: plan.payments}))(t)
	if len(body) > txbody.MaxLength*3/5 || claims[maxBatch].State != Unpaid || plan.Left != 1 {
		t.Errorf("%d payments take %d bytes, and leave %d", len(plan.payments), len(body), plan.Left)
	}
}

func TestWhatASponsorPaidByHandIsChecked(t *testing.T) {
	r, _ := offered(t)
	r.Claims = 4
	tag := func(n int) string { return fmt.Sprintf("%064x", 10+n) }
	if p := r.payment(txbody.Payment{Memo: "reward " + strings.Repeat("0", 16) + " " + tag(0)}); p != nil {
		t.Error("another reward's payment counts")
	}
	var payments []*Payment
	for _, p := range []txbody.Payment{
		{To: "Bob", Amount: 10, Memo: strings.ToUpper(r.memo(tag(0))) + ", thanks"},
		{To: "bob", Amount: 10, Memo: r.memo(tag(0))},
		{To: "eve", Amount: 10, Memo: r.memo(tag(1))},
		{To: "bob", Amount: 11, Memo: r.memo(tag(2))},
		{To: "bob", Amount: 10, Memo: r.memo(tag(3))},
	} {
		payments = append(payments, r.payment(p))
	}
	var claims []*Claim
	for n := range 4 {
		claims = append(claims, &Claim{File: "f", Tag: tag(n), Payee: "bob"})
	}
	r.match(payments, claims)
	for i, want := range []string{"", "paid before", "none of these claims", "another amount", "past the number"} {
		if got := payments[i].Fault; !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("payment %d has the fault %q, not %q", i, got, want)
		}
	}
}

func FuzzTerms(f *testing.F) {
	r, file := offered(f)
	f.Add(string(file))
	f.Fuzz(func(t *testing.T, content string) {
		if terms, err := parseTerms(content); err == nil && terms.ID == r.ID && !bytes.Equal(lt.Must(terms.freeze())(t), file) {
			t.Errorf("other terms have the id %s", r.ID)
		}
	})
}

func FuzzClaim(f *testing.F) {
	r, _ := offered(f)
	f.Add(string(lt.Must(r.Sign(lt.Key("a"), "bob"))(f)))
	f.Fuzz(func(t *testing.T, content string) {
		if payee, _, err := r.verify(t.Context(), content); !hint.IsRefused(err) && payee != "bob" {
			t.Errorf("it pays %q, with the error %v", payee, err)
		}
	})
}
