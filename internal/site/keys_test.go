package site_test

import (
	"os"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestTheBackupIsSavedAgainAndCanBeLocked(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	h.load("#/wallet")
	h.press("Save a backup", nil, "A passphrase for the file")
	h.press("Download the backup", values{"passphrase": "wrong"}, "not this wallet’s passphrase")
	h.press("Download the backup", values{"passphrase": passphrase, "file-passphrase": "short"}, "at least 10 characters. A few")
	hands[bool](h.tab, `fill({ "file-passphrase": "" }); return true`)
	if publicKeyIn(t, h.download("Download the backup")) != lt.PublicKey("alice") {
		t.Error("the backup is of another key")
	}
	const forTheFile = "ein längeres Wort"
	hands[bool](h.tab, `fill({ "file-passphrase": args[0] }); return true`, forTheFile)
	locked := h.download("Download the backup")
	h.look("backup")
	if !strings.HasPrefix(locked, "-----BEGIN ENCRYPTED PRIVATE KEY-----\n") {
		t.Fatal("the backup is not locked")
	}

	h.load("#/wallet")
	h.press("Remove the key", values{"sure": true}, "Set up your wallet")
	h.shows("Whoever serves this page could take a key", "If you sit on the council")
	h.press("Load my key", values{"keyfile": locked}, "This file is locked")
	h.look("locked file")
	h.press("Load my key", values{"file-passphrase": passphrase}, "not this file’s passphrase")
	h.press("Load my key", values{"file-passphrase": forTheFile}, "Welcome back, alice")
}

func TestTheBrowserReadsLockedKeyFiles(t *testing.T) {
	t.Parallel()
	text := func(path string) string { return string(lt.Must(os.ReadFile(path))(t)) }
	ours := text(frozen + "key-browser-locked")
	alice := lt.PublicKey("alice").String()
	b := blank(t)
	for content, want := range map[string]string{
		ours:                                     alice,
		text("testdata/key-openssl-aes256"):      alice,
		text("testdata/key-openssl-aes128-sha1"): alice,
		text("testdata/key-openssl-scrypt"):      "openssl pkcs8 -topk8",
		text("testdata/key-openssl-p256"):        "not an Ed25519",
		ours[:166]:                               "damaged",
	} {
		got := call[string](b, `
			const { readKeyFile } = await import("./assets/wallet/keyfile.js");
			const { publicKeyOf } = await import("./assets/wallet/key.js");
			return readKeyFile(new Blob([args[0]]), "frozen").then(publicKeyOf, (error) => error.message)`, content)
		if !strings.Contains(got, want) {
			t.Errorf("%.100q gives %q, want %q", content, got, want)
		}
	}
}

func TestTheWalletFollowsItsOwnRotation(t *testing.T) {
	t.Parallel()
	h := newHolder(t, paysByID)
	before := h.publish()
	pending := h.pay(toBob)
	h.load("#/wallet")
	h.press("Change your key", nil, "You keep your name")
	h.look("rotation")
	h.press("Make a new key", values{"passphrase": "not the passphrase"}, "not this wallet’s passphrase")
	h.press("Make a new key", values{"passphrase": passphrase}, "Save your backup")
	if kept := call[string](h.tab, `return JSON.stringify(history.state)`); strings.Contains(kept, passphrase) {
		t.Errorf("the history holds %s", kept)
	}
	backup := h.download("Download the backup")
	h.press("Continue", values{"backup": backup}, "Give alice a new key")
	rotation := h.sign()
	if rotation.Slip.Kind != txbody.SlipRotate || rotation.Slip.Key != publicKeyIn(t, backup) {
		t.Fatalf("the backup is not of this key:\n%s", rotation.Slip)
	}
	h.lands(rotation)
	h.standsAs(pending, "refused", "no longer lists")
	h.serve(before)
	h.load("#/wallet")
	h.shows("You can spend")
	h.publish()
	h.lands(h.pay("to=carol&amount=1"))
}

func TestAFormOfSeatsCannotUndoALaterChange(t *testing.T) {
	t.Parallel()
	h := newHolder(t, func(p *ledger.Policy) {
		paysByID(p)
		p.Council = []string{"alice"}
		p.PaidRegistration = true
	})
	l := endow(h.l)
	h.publish()
	h.load("#/wallet/fund")
	h.press("Review", values{"fund": "a b"}, "Name the fund")
	h.press("Review", values{"fund": "treasury", "add": "bob"}, "exists already")
	h.press("Review", values{"fund": "prizes", "add": "dave"}, "dave has not joined")
	h.press("Review", values{"add": "Alice"}, "listed twice")
	h.press("Review", values{"add": "bob", "threshold": "3"}, "from 1 to the number of signers")

	h.load("#/wallet/fund?name=treasury")
	h.press("Review", nil, "has those signers and that threshold already")
	h.lands(l.FundSlip("bob", "treasury", 2, "alice", "bob"))
	h.press("Review", values{"threshold": "1"}, "The seats have changed")

	h.load("#/wallet/council")
	h.press("Review", nil, "It changes nothing")
	h.press("Review", values{"keep-alice": false}, "needs a council")
	h.lands(l.PolicySlip("alice", func(p *ledger.Policy) { p.Council = []string{"alice", "carol"} }))
	h.press("Review", values{"keep-alice": true, "add": "bob"}, "The seats have changed")
}

func TestSomeoneWhoFollowsANoticeEarlyIsToldToWait(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Policy: communityPolicy})
	h := holder{open(t, nil), l}
	h.publish()
	h.load("#/join?name=dave")
	h.press("Make my key", values{"passphrase": passphrase}, "Save your backup")
	h.press("Continue", values{"backup": h.download("Download the backup")}, "Were you just told of a payment?")
	l.Land(l.PaySlip("alice", "dave", 5, ""))
	h.publish()
	h.load("#/join?name=dave")
	h.press("Sign", values{"passphrase": passphrase}, "nobody has to vote")
	h.lacks("Were you just told")
}
