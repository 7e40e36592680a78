package local_test

import (
	"fmt"
	"testing"

	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

var unlimited = local.Options{Brief: true, JobRequestsPerHour: -1}

func BenchmarkStartWithARepository(b *testing.B) {
	for b.Loop() {
		f := must(local.Start(b.TempDir(), unlimited))
		must(f.AddUser("alice"))
		ok(b, f.CreateRepository(ledger, local.RepositoryOptions{}))
		ok(b, f.Close())
	}
}

func BenchmarkFork(b *testing.B) {
	w := newWorldWith(b, unlimited)
	for i := 0; b.Loop(); i++ {
		must(w.As(w.User(fmt.Sprint("user", i)).Token, ledger).Fork(b.Context()))
	}
}

func BenchmarkUpdateRef(b *testing.B) {
	w := newWorldWith(b, unlimited)
	old, next := "", w.propose("one", nil).Head
	for b.Loop() {
		ok(b, w.UpdateRef(w.job, ledger, "refs/gitcoin/staging", old, next))
		old, next = next, old
	}
}

func BenchmarkList50Pulls(b *testing.B) {
	for _, brief := range []bool{true, false} {
		b.Run(fmt.Sprint("checked=", !brief), func(b *testing.B) {
			w := newWorldWith(b, local.Options{Brief: brief, JobRequestsPerHour: -1})
			for i := range 50 {
				w.propose(fmt.Sprint("b", i), nil)
			}
			for b.Loop() {
				must(w.bot.OpenPulls(b.Context()))
			}
		})
	}
}
