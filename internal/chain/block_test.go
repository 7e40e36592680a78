package chain_test

import (
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

func TestABlockNeverGoesBackInTime(t *testing.T) {
	for name, c := range map[string]struct{ readme, settle, want time.Duration }{
		"right clocks":             {time.Hour, 2 * time.Hour, 2 * time.Hour},
		"a fast laptop":            {5 * time.Hour, 2 * time.Hour, 5 * time.Hour},
		"a slow laptop and runner": {-5 * time.Hour, -2 * time.Hour, 0},
	} {
		l := lt.New(t, lt.Config{})
		l.Now = lt.Start.Add(c.readme)
		l.Reset(l.Commit(junk("README.md"), "README"))
		l.Now = lt.Start.Add(c.settle)
		if got := lt.Must(l.Repo.Commit(l.Land(l.Pay("alice", "bob", 1, ""))))(t).Committed.Sub(lt.Start); got != c.want {
			t.Errorf("%s: it is dated %v after the genesis, want %v", name, got, c.want)
		}
	}
}
