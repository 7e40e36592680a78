//go:build gitea

package gitea_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func found(t *testing.T, o giteatest.Options) (*world, *person) {
	w, alice := newWorld(t, o, "alice")
	alice.gitcoin("init ledger --forge gitea --founder alice --preset community --rules 1 --supply 10000 --home "+strings.TrimSuffix(w.url, ".git"), "Founded")
	alice.dir = filepath.Join(alice.home, "ledger")
	alice.run(0, "git", "remote", "add", "origin", w.url)
	w.setUp(alice)
	return w, alice
}

func TestGiteaLedger(t *testing.T) {
	w, alice := found(t, giteatest.Options{Path: "/git"})
	bob, doe := w.person("bob", "bob").clone(w.url), w.person("j.doe", "j.doe").clone(w.url)

	// Newcomers join by either road, and a plain comment is no vote.
	bob.gitcoin("register --pr --yes", "^#1 register: bob")
	doe.gitcoin("register --yes", `^#2 register: j\.doe`)
	w.settle()
	lt.Must(0, alice.api().Comment(t.Context(), 1, "/approve"))(t)
	w.expect(w.settle(), "0 of 1 approval")
	w.shows(1, "open; tx-valid; Valid registration")
	alice.gitcoin("approve 1 --yes", "")
	alice.gitcoin("approve 2 --yes", "")
	alice.gitcoin("send bob 100 --yes", "^#3 ")
	w.settle()
	w.shows(1, "merged; Valid registration")
	w.shows(2, "closed; Valid registration; Landed")

	// A holder's second pull request comes from the fork that he has.
	bob.gitcoin("send j.doe 30 --pr --id rent --yes", "^#4 ")
	w.settle()
	w.shows(4, "merged; Paid")
	bob.gitcoin("send j.doe 30 --pr --id rent --yes", "Not sent twice")
	doe.gitcoin("balance", `^j\.doe holds 30 GTC`)

	// One slip says more than was signed, two spend one coin, and one is not its poster's.
	var slips []string
	for _, to := range []string{"bob", "alice"} {
		other := *doe // with a journal of its own
		other.home = t.TempDir()
		other.dir = other.home
		other.clone(w.url).gitcoin("send "+to+" 20 --out ../pay.slip --yes --key-file "+filepath.Join(doe.home, "keys", "id_ed25519"), "")
		slips = append(slips, string(lt.Must(os.ReadFile(filepath.Join(other.home, "pay.slip")))(t)))
	}
	forged := strings.Replace(slips[1], "alice 20", "alice 25", 1)
	for _, body := range []string{forged, slips[0], slips[1]} {
		lt.Must(doe.api().OpenIssue(t.Context(), "A slip", body))(t)
	}
	lt.Must(bob.api().OpenIssue(t.Context(), "Not his", slips[1]))(t)
	w.settle()
	w.shows(5, "closed; Refused: `signature`")
	w.shows(6, "closed; Landed")
	w.shows(7, "closed; Refused: `input-spent`")
	w.shows(8, "closed; Refused: `author`")

	// A writer can edit anyone's words, and gains nothing by it.
	bob.gitcoin("send j.doe 1 --pr --yes", "^#9 ")
	pull := lt.Must(bob.api().Pull(t.Context(), 9))(t)
	lt.Must(0, alice.api().EditPull(t.Context(), 9, pull.Title, strings.Replace(pull.Body, "j.doe", "alice", 1)))(t)
	w.expect(w.settle(), "#9 is refused")
	w.expect(w.shown(9), "^open; tx-invalid; Refused: `[a-z-]+`$")

	// Nobody but the bot moves main, and its token is no holder's.
	alice.run(0, "git", "pull", "--ff-only")
	alice.run(0, "git", "commit", "--allow-empty", "--message", "Past the bot")
	w.expect(alice.run(1, "git", "push"), "Not allowed to push to protected branch")
	alice.run(0, "git", "reset", "--hard", "HEAD^")
	w.expect(alice.run(2, "settle", "--repo", "."), "alice, who holds a key")

	// A change to CI files waits for a maintainer, who can merge it once it is approved.
	// Its commit has the server reopen a slip that was withdrawn, which must not land.
	doe.gitcoin("send alice 2 --yes", "^#10 ")
	lt.Must(0, doe.api().CloseIssue(t.Context(), 10, ""))(t)
	w.Call(alice.Account, http.MethodPost, "/repos/"+w.repository+"/contents/.forgejo/workflows/x.yml", giteatest.Doc{"content": []byte("name: x\n"), "new_branch": "ci", "message": "Add CI, which reopens #10"}, nil)
	lt.Must(alice.api().OpenPull(t.Context(), forge.NewPull{Title: "CI", HeadOwner: "alice", HeadBranch: "ci", BaseBranch: "main"}))(t)
	alice.gitcoin("approve 11 --yes", "")
	w.settle()
	w.shows(11, "open; tx-valid; Valid change")
	w.Call(alice.Account, http.MethodPost, "/repos/"+w.repository+"/pulls/11/merge", giteatest.Doc{"Do": "merge"}, nil)
	for !lt.Must(doe.api().Issue(t.Context(), 10))(t).Open {
		time.Sleep(time.Second)
	}
	bob.gitcoin("send alice 2 --yes", "^#12 ")
	w.settle()
	w.shows(10, "closed; Closed again")
	w.shows(12, "closed; Landed")
	doe.gitcoin("balance --all --csv", `(?s)alice,9902.*bob,88.*j\.doe,10`)
	alice.audit()
}

func TestGiteaFiftyAtOnce(t *testing.T) {
	const n = 50
	w, alice := found(t, giteatest.Options{})
	bob := w.person("bob", "bob").clone(w.url)
	bob.gitcoin("register --yes", "^#1 ")
	alice.gitcoin("approve 1 --yes", "")
	var list strings.Builder
	for i := range n {
		fmt.Fprintf(&list, "bob,%d\n", 10+i)
	}
	alice.gitcoin("send --yes --csv "+alice.write("list.csv", list.String()), "^#2 ")
	w.settle()

	bob.payFromEachCoin("alice")
	for i := range n {
		alice.gitcoin(fmt.Sprintf("send bob %d --yes", 1+i), "")
	}
	w.expect(w.settle(), "landed, with 100 proposals")
	for i := range n {
		w.shows(3+i, "merged; Paid")
		w.shows(3+n+i, "closed; Landed")
	}
	alice.audit()
}

// payFromEachCoin opens one approved pull request for each coin. It makes one
// push where the wallet would make one each, which takes the server seconds.
func (p *person) payFromEachCoin(to string) {
	t, ctx, api := p.t, p.t.Context(), p.api()
	fork := lt.Must(api.Fork(ctx))(t)
	p.run(0, "git", "pull", "--ff-only")
	repo := lt.Must(gitdb.Open(ctx, p.dir))(t)
	defer repo.Close()
	c := lt.Must(chain.At(repo, lt.Must(repo.Resolve(ctx, "HEAD"))(t)))(t)
	push, pulls := []string{"push", "--quiet", fork.CloneURL}, []forge.NewPull(nil)
	for coin, err := range c.Coins() {
		if lt.Must(coin, err)(t).Owner != p.Login {
			continue
		}
		spend := draft.Spend{From: p.Login, Inputs: []utxo.Coin{coin}, Payments: []txbody.Payment{{To: to, Amount: 1}}, Height: lt.Must(c.Height())(t)}
		d := lt.Must(draft.Transfer(lt.Must(c.State())(t), lt.Must(c.Set())(t), spend, lt.Key(p.Login)))(t)
		head := lt.Must(c.Propose(d.Edits, gitdb.Author{Name: p.Login, Email: "bob@example.org"}, d.Message()))(t)
		push = append(push, fmt.Sprintf("%s:refs/heads/%s", head, head.Short()))
		pulls = append(pulls, forge.NewPull{Title: d.Title, Body: d.Body, HeadOwner: p.Login, HeadBranch: head.Short(), BaseBranch: "main"})
	}
	lt.Must(0, repo.Flush())(t)
	p.run(0, "git", push...)
	for _, pull := range pulls {
		opened := proposal.FromPull(lt.Must(api.OpenPull(ctx, pull))(t))
		r := lt.Must(proposal.StatusOf(c, opened, time.Now()))(t)
		lt.Must(0, api.Comment(ctx, r.Number, lt.Must(r.Ballot.Sign(lt.Key(p.Login)))(t)))(t)
	}
}
