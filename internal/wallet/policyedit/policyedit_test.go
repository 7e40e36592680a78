package policyedit_test

import (
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/policyedit"
)

func present() ledger.Policy {
	p := ledger.DefaultPolicy()
	p.LedgerID, p.ProofWindow, p.MaxAmount = "ours", 7, 9
	return p
}

func TestSettingsAndFilesAgree(t *testing.T) {
	want := present()
	want.Council, want.Quorum, want.SignedVotes, want.MaxAmount = []string{"Alice", "bob"}, ledger.Quorum{Num: 1, Den: 2}, true, 0

	set, err := policyedit.Set(present(), []string{"council=@Alice, bob", "quorum=1/2", "Signed-Votes=TRUE", "max_amount=0"})
	if diff := want.Differences(set); err != nil || diff != nil {
		t.Errorf("settings: %v, %v", diff, err)
	}
	file := `{"council": ["Alice", "bob"], "quorum": "1/2", "signed_votes": true, "max_amount": null}`
	merged, err := policyedit.Merge(present(), textfile.Text{Content: file})
	if diff := want.Differences(merged); err != nil || diff != nil {
		t.Errorf("file: %v, %v", diff, err)
	}
	if cleared, err := policyedit.Set(want, []string{"council="}); err != nil || len(cleared.Council) != 0 {
		t.Errorf("no council: %v, %v", cleared.Council, err)
	}
}

func TestFieldsThatAreNotWrittenCanBeSet(t *testing.T) {
	on, err := policyedit.Set(present(), []string{"council=alice", "signed_governance=true", "Paid-Registration=true"})
	if err != nil || !on.SignedGovernance || !on.PaidRegistration {
		t.Fatalf("%+v, %v", on, err)
	}
	off, err := policyedit.Merge(on, textfile.Text{Content: `{"council": [], "signed_governance": false, "paid_registration": false}`})
	if got := string(ledger.FormatPolicy(off)); err != nil || got != string(ledger.FormatPolicy(present())) {
		t.Errorf("%s, %v", got, err)
	}
}

func TestSlipsGoWithAutoMerge(t *testing.T) {
	on, err := policyedit.Set(present(), []string{"slips=true"})
	if err != nil || !on.Slips {
		t.Fatalf("%+v, %v", on, err)
	}
	if off, err := policyedit.Set(on, []string{"auto_merge=false"}); err != nil || off.Slips {
		t.Errorf("%+v, %v", off, err)
	}
}

func TestFaults(t *testing.T) {
	for settings, want := range map[string]string{
		"quorum": "not FIELD=VALUE", "quorom=1/2": "no field", "auto_merge=yes": "not true or false", "format=3": "unknown format",
		"max_amount=1,000": "thousands or a fraction", "format=1 format=2": "given twice", "quorum=1/1": "high_quorum is below",
		"paid_registration=true": "needs a council", "auto_merge=false slips=true": "needs auto_merge",
	} {
		if _, err := policyedit.Set(present(), strings.Fields(settings)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", settings, err)
		}
	}
	for file, want := range map[string]string{
		`{"format": 1, "format": 2}`: "given twice", `{"Format": 2}`: "no field", "{\n\"format\": 2,\n}": "not valid JSON",
		`{"expiry_hours": 1.5}`: "whole number", `{"auto_merge": null}`: "may be null",
	} {
		if _, err := policyedit.Merge(present(), textfile.Text{Content: file}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func FuzzEdit(f *testing.F) {
	f.Add(`{"council": ["bob"], "expiry_hours": 72}`)
	f.Add("council=a,b")
	f.Fuzz(func(t *testing.T, s string) {
		check := func(p ledger.Policy, err error) {
			if err != nil {
				return
			}
			if back, err := ledger.ParsePolicy(ledger.FormatPolicy(p)); err != nil || p.Differences(back) != nil {
				t.Fatalf("%q gives %+v, which does not read back: %v", s, p, err)
			}
		}
		check(policyedit.Merge(present(), textfile.Text{Content: s}))
		check(policyedit.Set(present(), []string{s}))
	})
}

func TestTheFundsStayAsTheyAre(t *testing.T) {
	p := present()
	p.Slips, p.Funds = true, []ledger.Fund{{Name: "pool", Signers: []string{"ann", "ben"}, Threshold: 2}}
	whole := string(ledger.FormatPolicy(p))
	if got, err := policyedit.Set(p, []string{"symbol=Kudos"}); err != nil || len(got.Funds) != 1 || got.Symbol != "Kudos" {
		t.Errorf("a setting: %+v, %v", got, err)
	}
	if _, err := policyedit.Merge(p, textfile.Text{Content: whole}); err != nil {
		t.Errorf("a copy of the policy: %v", err)
	}
	if _, err := policyedit.Merge(p, textfile.Text{Content: strings.Replace(whole, "ben", "eve", 1)}); err == nil || !strings.Contains(err.Error(), "changes the funds") {
		t.Errorf("another signer: %v", err)
	}
}
