package state

import (
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// Ledgers keep these two between runs, and so across an upgrade of the tools.
const (
	commit      = `"0123456789abcdef0123456789abcdef01234567"`
	storedNotes = `{"published":` + commit + `,"audited":` + commit + `,"told":` + commit +
		`,"told_pull":3,"alarm":true,"follow_ups":2,"notes":{"7":{"checked":1,"stamp":"a","outcome":"b",` +
		`"ballot":"c","hopeless":true,"rejected":true,"unshown":true}},"backlog":{"whole":4,"since":5,"slips":` +
		`[{"number":8,"login":"bob","id":9,"body":"text","created":10,"updated":11,"comments":1,"reopened":true}]}}`
	storedLease = `{"until":1,"nonce":"n","posts":{"2":3}}`
)

func TestStoredNotesAndLeasesKeepTheirForm(t *testing.T) {
	for stored, value := range map[string]any{storedNotes: new(Notes), storedLease: new(leaseRecord)} {
		if err := strictjson.Unmarshal([]byte(stored), value); err != nil {
			t.Fatal(err)
		}
		written := strings.Join(strings.Fields(string(strictjson.Marshal(value))), "")
		if written != stored {
			t.Errorf("got  %s\nwant %s", written, stored)
		}
	}
}

func TestAKeptSlipHasTheStampOfItsIssue(t *testing.T) {
	issue := proposal.FromIssue(forge.Issue{
		Number:   8,
		Author:   forge.User{Login: "bob", ID: 9},
		Body:     "text",
		Updated:  time.Unix(11, 0),
		Comments: 1,
	})
	if kept := Keep(issue).Proposal(); Stamp(kept) != Stamp(issue) || kept.Origin != proposal.Issue {
		t.Errorf("%+v was kept as %+v", issue, kept)
	}
}
