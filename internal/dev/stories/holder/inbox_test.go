package holder_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step/operator"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A hub is a ledger with no forge in a bare repository, and bob's clone of it.
type hub struct {
	*lt.Ledger
	t     *testing.T
	bare  *gitdb.Repo
	clone string
	log   strings.Builder
}

func newHub(t *testing.T) *hub {
	h := &hub{t: t, Ledger: lt.New(t, lt.Config{Policy: lt.NoForge}), clone: t.TempDir()}
	h.Now = time.Now()
	h.bare = &gitdb.Repo{Dir: t.TempDir()}
	h.git("clone", "--quiet", "--bare", h.Save(), ".")
	h.git("clone", "--quiet", "--no-local", ".", h.clone)
	return h
}

func (h *hub) git(args ...string) string {
	h.t.Helper()
	return lt.Must(h.bare.Git(h.t.Context(), args...))(h.t)
}

// open opens bob's wallet, as one command does.
func (h *hub) open(out string) *wallet.Wallet {
	key := filepath.Join(h.t.TempDir(), "key")
	(&world{t: h.t}).writeSeed(key, "bob")
	prompt := terminal.NewPrompt(strings.NewReader(""), io.Discard)
	prompt.Yes = true
	options := wallet.Options{Dir: h.clone, KeyFile: key, Out: out, Prompt: prompt, Log: &h.log}
	w := lt.Must(wallet.Open(h.t.Context(), options))(h.t)
	h.t.Cleanup(func() { lt.Must(0, w.Close())(h.t) })
	return w
}

// push puts a commit with no parent on an inbox branch.
func (h *hub) push(branch, message string, edits ...object.Edit) {
	tree := lt.Must(h.Repo.Edit(object.ID{}, edits))(h.t)
	by := gitdb.Author{Name: "x", Email: "x@example.org", When: h.Now}
	commit := lt.Must(h.Repo.WriteCommit(tree, nil, by, message))(h.t)
	h.SaveAs(branch, commit)
	h.git("fetch", "--quiet", "--force", h.Dir, branch+":"+branch)
}

// point writes a branch as git itself would refuse to.
func (h *hub) point(branch, id string) {
	path := filepath.Join(h.bare.Dir, "refs", "heads", branch)
	lt.Must(0, os.MkdirAll(filepath.Dir(path), 0o755))(h.t)
	lt.Must(0, os.WriteFile(path, []byte(id+"\n"), 0o644))(h.t)
}

// pointAtBroken has a branch name a commit whose tree the hub lacks.
func (h *hub) pointAtBroken(branch string) {
	const by = "x <x@example.org> 1 +0000"
	content := "tree " + strings.Repeat("1", 40) + "\nauthor " + by + "\ncommitter " + by + "\n\nx\n"
	h.point(branch,
		lt.Must(h.bare.GitInput(h.t.Context(), content, "hash-object", "-w", "-t", "commit", "--stdin"))(h.t))
}

var lunch = pay.Order{ID: "lunch", Payments: []txbody.Payment{{To: "carol", Amount: 5}}}

func TestOneOddInboxBranchStopsNoOther(t *testing.T) {
	h := newHub(t)
	const inbox = clone.InboxPrefix
	h.push(inbox+"long", strings.Repeat("x", 9<<20))
	h.push(inbox+"junk", "x", object.Edit{Path: "junk.slip", Data: []byte("GITCOIN_SLIP: transfer\n\x00\xff")})
	h.push(inbox+"huge", "x", object.Edit{Path: "huge.slip", Data: make([]byte, 1<<20)})
	h.push(inbox+"folder", "x", object.Edit{Path: "folder.slip/a", Data: []byte("a")})
	var copies []object.Edit
	for i := range 70 {
		copies = append(copies, object.Edit{Path: fmt.Sprint(i), Data: make([]byte, 500<<10)})
	}
	h.push(inbox+"copies", "x", copies...)
	h.point(inbox+"tree", h.git("rev-parse", "main^{tree}"))
	h.pointAtBroken(inbox + "broken")

	lt.Must(h.open("").Send(t.Context(), lunch))(t)
	for _, name := range []string{"long", "junk", "huge", "folder", "tree", "broken"} {
		if n := strings.Count(h.log.String(), inbox+name+" is passed over"); n != 1 {
			t.Errorf("the wallet names %s %d times:\n%s", name, n, &h.log)
		}
	}

	h.log.Reset()
	options := operator.Options{Dir: h.clone, Publish: true, Now: time.Now, Log: &h.log}
	report := lt.Must(operator.Settle(t.Context(), options))(t)
	if report.Landed != 1 {
		t.Errorf("%d slips have landed", report.Landed)
	}
	for _, name := range []string{"long", "huge", "copies", "tree", "broken"} {
		if !strings.Contains(h.log.String(), inbox+name) {
			t.Errorf("settle does not name %s:\n%s", name, &h.log)
		}
	}
}

func TestAnIDIsNotPaidBesideASlipThatCannotBeFetched(t *testing.T) {
	h := newHub(t)
	h.pointAtBroken(clone.InboxPrefix + "0123456789ab")
	_, err := h.open("").Send(t.Context(), lunch)
	if err == nil || !strings.Contains(err.Error(), "may hold the payment with this id") {
		t.Errorf("got %v", err)
	}
	lt.Must(h.open("").Send(t.Context(), pay.Order{Payments: lunch.Payments}))(t)
}

func TestAForgedSlipInTheInboxCannotTakeAnID(t *testing.T) {
	h := newHub(t)
	first := lt.Must(h.open("").Send(t.Context(), lunch))(t)
	idLine, _, _ := strings.Cut(h.git("show", first.Branch+":"+first.Ref()+".slip"), "\n")
	h.git("branch", "--delete", "--force", first.Branch)
	lt.Must(0, os.RemoveAll(filepath.Join(h.clone, ".git", "gitcoin")))(t)

	forged := h.PaySlip("bob", "alice", 999, "").Slip
	lt.Must(0, forged.Sign(lt.Key("mallory")))(t)
	branch := clone.InboxBranch(ledger.SlipID(forged))
	h.push(branch, "x", object.Edit{
		Path: filepath.Base(branch) + ".slip",
		Data: []byte(idLine + "\n" + forged.String()),
	})
	if r := lt.Must(h.open("").Send(t.Context(), lunch))(t); r.Resumed {
		t.Error("the forged slip is taken for the payment")
	}
}

func TestAnOddInboxBranchStopsNoRepair(t *testing.T) {
	h := newHub(t)
	h.push(clone.InboxPrefix+"long", strings.Repeat("x", 9<<20))
	stolen := ledger.Format2.CoinPath(h.Coins("carol")[0].ID)
	h.Reset(h.Commit([]object.Edit{{Path: stolen}}, "Take a coin"))
	by := gitdb.Author{Name: "x", Email: "x@example.org", When: h.Now}
	repair := lt.Must(audit.NewRepair(t.Context(), h.Repo, audit.Options{Tip: h.Tip()}, by))(t).Commit
	h.SaveAs("repair", repair)
	h.git("fetch", "--quiet", h.Save(), "main:main", "repair:repair")

	options := operator.Options{Dir: h.bare.Dir, Now: time.Now, Log: &h.log}
	if report := lt.Must(operator.Settle(t.Context(), options))(t); report.Repair != repair {
		t.Errorf("the repair that landed is %s, not %s", report.Repair, repair)
	}
}
