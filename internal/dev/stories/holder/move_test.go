package holder_test

import (
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
)

// next-forge starts a second forge, and sets NEW to the address of alice/ledger
// there. Its alice, bob and carol have the logins and ids of the first's.
func nextForge(ts *testscript.TestScript, w *world, _ []string) {
	w.next = &world{t: w.t, dir: w.dir}
	w.next.found()
	ts.Setenv("NEW", w.next.forge.URL()+"/"+repository)
}

// move-in COMMIT puts a commit of this clone on the second forge's main, and goes on there.
func moveIn(ts *testscript.TestScript, w *world, args []string) {
	w.forge, w.people, w.runner = w.next.forge, w.next.people, w.next.runner
	pushMain(ts, w, args)
}

// push-main COMMIT has the founder lift main's protection, and put a commit of this clone there.
func pushMain(ts *testscript.TestScript, w *world, args []string) {
	ctx, owner := w.t.Context(), w.people.Founder
	ts.Check(owner.Client.Protect(ctx, "main", forge.Protection{Enabled: true, AllowForcePush: true}))
	ts.Check(ts.Exec("git", "push", "--quiet", "--force", strings.Replace(w.forge.CloneURL(repository), "://", "://x:"+owner.Token+"@", 1), args[0]+":refs/heads/main"))
	ts.Check(w.people.Protect(ctx, ledgertest.Must(ledgertest.Must(w.people.Chain())(w.t).State())(w.t).Policy))
}
