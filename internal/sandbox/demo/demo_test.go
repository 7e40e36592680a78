package demo_test

import (
	"io"
	"path/filepath"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/sandbox/demo"
)

func TestWhatSlipsCost(t *testing.T) {
	const deploy = 3 // the requests of actions/deploy-pages
	for name, c := range map[string]struct {
		senders, requests int
		waited            time.Duration // beyond the minute before the first run
	}{
		"a lone slip":                     {1, 8, 0},
		"more receipts than a minute has": {90, 3*90 - deploy, time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := demo.Run(t.Context(), demo.Options{Clone: filepath.Join(t.TempDir(), "ledger"), Senders: c.senders, Slips: true, Log: io.Discard})
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { lt.Must(0, r.Close())(t) })
			if r.Landed != c.senders || r.Blocks != 1 || !r.Audit.Valid {
				t.Errorf("%d landed in %d blocks, and the audit says %v", r.Landed, r.Blocks, r.Audit.Valid)
			}
			if r.Requests > c.requests || r.Deploys != deploy || r.Content != c.senders {
				t.Errorf("%d requests, %d to deploy and %d comments, want at most %d and one for each slip", r.Requests, r.Deploys, r.Content, c.requests)
			}
			if r.Elapsed < time.Minute+c.waited {
				t.Errorf("the receipts were out after %s, sooner than GitHub would take them", r.Elapsed)
			}
		})
	}
}
