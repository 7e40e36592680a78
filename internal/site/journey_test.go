package site_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"testing/fstest"
	"time"

	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
)

// A phone is one person's browser.
type phone struct {
	*tab
	name string
}

// A road is how slips and votes get from phones to a ledger.
type road interface {
	// handIn takes the slip that a phone shows, has each voter approve it, and lands it.
	handIn(author phone, voters ...phone)
	// site returns the site of the ledger as it stands.
	site() fstest.MapFS
	// clone returns the folder of a clone with all that has landed.
	clone() string
}

// runGitcoin runs a command that the ledger's keeper or an auditor would.
func runGitcoin(t *testing.T, args ...string) {
	t.Helper()
	command := gitcoin.Command()
	command.SetArgs(args)
	command.SetOut(io.Discard)
	must(t, command.ExecuteContext(gitdb.Isolate(t.Context())))
}

func (p phone) vote() string {
	p.t.Helper()
	p.shows("Your vote counts")
	p.press("Sign my vote", values{"passphrase": passphrase}, "Your vote is signed")
	return p.texts(".slip")[0]
}

// forgeRoad has people post issues and comments on the local forge, whose workflows do the rest.
type forgeRoad struct {
	t         *testing.T
	ctx       context.Context
	forge     *local.Forge
	community *community.Community
	workflows *runner.Runner
}

func (r *forgeRoad) address() string { return r.forge.URL() + "/" + r.community.Repository }

func (r *forgeRoad) handIn(author phone, voters ...phone) {
	t := r.t
	t.Helper()
	title, body := issueAt(t, r.address(), author.links("#post")[0])
	poster := lt.Must(r.community.Member(author.name))(t)
	issue := lt.Must(poster.Client.OpenIssue(r.ctx, title, body))(t)
	must(t, r.workflows.Drain(r.ctx))
	for _, voter := range voters {
		voter.load("#/approve?" + url.Values{"issue": {strconv.Itoa(issue.Number)}, "slip": {body}}.Encode())
		member := lt.Must(r.community.Member(voter.name))(t)
		must(t, member.Client.Comment(r.ctx, issue.Number, voter.vote()))
		must(t, r.workflows.Drain(r.ctx))
	}
}

func (r *forgeRoad) site() fstest.MapFS {
	files, _ := generateFrom(r.t, r.community.Repo, lt.Must(r.community.Chain())(r.t).Tip(), r.address())
	return files
}

func (r *forgeRoad) clone() string {
	dir := filepath.Join(r.t.TempDir(), "clone")
	must(r.t, lt.Must(gitdb.Clone(r.ctx, r.forge.CloneURL(r.community.Repository), dir))(r.t).Close())
	return dir
}

// fileRoad has people pass a file from phone to phone, and last to whoever runs gitcoin settle.
type fileRoad struct {
	t   *testing.T
	dir string
}

func (r *fileRoad) handIn(author phone, voters ...phone) {
	r.t.Helper()
	file := author.download("Download it")
	for _, voter := range voters {
		voter.load("#/approve")
		hands[bool](voter.tab, `fill({ "slip-file": args[0] }); return true`, file)
		voter.until(`document.getElementById("slip").value`)
		voter.press("Review", nil, "Check and approve")
		voter.vote()
		file = voter.download("Download it")
	}
	path := filepath.Join(r.t.TempDir(), "handed-in.slip")
	must(r.t, os.WriteFile(path, []byte(file), 0o600))
	runGitcoin(r.t, "settle", "--repo", r.dir, path)
}

func (r *fileRoad) site() fstest.MapFS {
	repo := lt.Must(gitdb.Open(r.t.Context(), r.dir))(r.t)
	defer repo.Close()
	files, _ := generateFrom(r.t, repo, lt.Must(repo.Resolve(r.t.Context(), "refs/heads/main"))(r.t), "")
	return files
}

func (r *fileRoad) clone() string { return r.dir }

// A journey is a community that is run from phones alone.
type journey struct {
	t      *testing.T
	road   road
	phones []phone
	// looks says whether to inspect each new screen, which takes a second or so.
	looks bool
}

func (j *journey) newPhone(name string) phone {
	p := phone{open(j.t, withScripts(j.t, j.road.site())), name}
	p.resize(phoneWidth, "light")
	j.phones = append(j.phones, p)
	return p
}

func (j *journey) look(p phone, screen string) {
	if j.looks {
		p.look(screen)
	}
}

// land hands in what a phone shows, and waits until that phone shows a text by itself.
func (j *journey) land(next string, author phone, voters ...phone) {
	j.t.Helper()
	j.road.handIn(author, voters...)
	files := withScripts(j.t, j.road.site())
	for _, p := range j.phones {
		p.serve(files)
	}
	hands[bool](author.tab, `document.dispatchEvent(new Event("visibilitychange")); await shown(args[0]); return true`, next)
}

// sign signs what is under review, and lands it.
func (j *journey) sign(author phone, voters ...phone) {
	j.t.Helper()
	author.press(author.texts("main .primary")[0], values{"passphrase": passphrase}, "if you have not yet")
	j.land("It has landed", author, voters...)
}

func (j *journey) admit(name string, voters ...phone) phone {
	j.t.Helper()
	p := j.newPhone(name)
	p.load("#/wallet")
	p.press("Make my key", values{"name": name, "passphrase": passphrase}, "Save your backup")
	p.press("Continue", values{"backup": p.download("Download the backup")}, "One step left")
	j.land("You can spend", p, voters...)
	return p
}

// opens goes to a screen from the wallet's first page.
func (p phone) opens(label, next string) {
	p.t.Helper()
	p.load("#/wallet")
	p.press(label, nil, next)
}

// run begins with a ledger that alice has founded, and on whose council she sits alone.
func (j *journey) run(foundersKey string, payees []string) {
	alice := j.newPhone("alice")
	alice.load("#/wallet")
	alice.press("Load my key", values{"keyfile": foundersKey}, "Welcome back, alice")
	alice.press("Keep my key", values{"passphrase": passphrase}, "You can spend")
	bob := j.admit("bob", alice)
	carol := j.admit("carol", alice)

	// The three form a council and a treasury.
	alice.opens("Change the council", "Members")
	j.look(alice, "council")
	alice.press("Review", values{"add": "bob, carol"}, "It seats bob, carol")
	j.look(alice, "council review")
	j.sign(alice)
	bob.opens("Create a fund", "Its name")
	j.look(bob, "new fund")
	bob.press("Review", values{"fund": "treasury", "add": "alice carol"}, "Create fund/treasury")
	j.sign(bob)
	alice.review("to=fund/treasury&amount=600", "Check and sign")
	j.sign(alice)

	dave := j.admit("dave", carol)

	// They pay a list.
	list := "Name\tAmount\tMemo\n"
	for i, name := range payees {
		list += fmt.Sprintf("%s\t%d\tMarch, task %d\n", name, i+1, i+1)
	}
	bob.opens("Pay from it", "Paste a list")
	bob.press("Review", values{"list": list + "Total\t210\n"}, "Line 22 of the list")
	bob.press("Review", values{"list": list}, "Afterwards390 GTC")
	j.look(bob, "list review")
	j.sign(bob, carol)

	// Dave takes bob's place as a signer.
	carol.opens("Signers", "Untick whoever is to leave")
	j.look(carol, "signers")
	carol.press("Review", values{"keep-bob": false, "add": "dave"}, "It removes bob")
	j.sign(carol, alice)

	// Carol loses her phone and her backup. The council recovers her key, and the fund confirms it.
	carol = j.newPhone("carol")
	carol.opens("Ask for a recovery", "You make a new key")
	j.look(carol, "recovery")
	carol.press("Make my new key", values{"name": "carol", "passphrase": passphrase}, "Save your backup")
	carol.press("Continue", values{"backup": carol.download("Download the backup")}, "Your recovery needs votes")
	j.look(carol, "recovery request")
	j.land("Your key was recovered", carol, alice, bob)
	j.look(carol, "home of a recovered signer")
	dave.opens("Signers", "confirms a recovered key")
	dave.press("Review", nil, "It lets the recovered key of carol sign again")
	j.sign(dave, alice)
	carol.review("from=fund/treasury&to=bob&amount=90", "Afterwards300 GTC")
	j.sign(carol, dave)

	bob.load("#/wallet")
	bob.shows("From fund/treasury", "+90 GTC")
	bob.lacks("Pay from it")
	runGitcoin(j.t, "audit", "--strict", "--repo", j.road.clone())
}

func twentyPayees() (names []string) {
	for i := range 19 {
		names = append(names, "member-"+strconv.Itoa(i))
	}
	return append(names, "dave")
}

func runFromPhones(p *ledger.Policy) {
	communityPolicy(p)
	paysByID(p)
}

func TestACommunityIsRunFromPhonesOnTheLocalForge(t *testing.T) {
	t.Parallel()
	ctx := gitdb.Isolate(t.Context())
	f := lt.Must(local.Start(t.TempDir(), local.Options{Brief: true}))(t)
	defer f.Close()
	f.SetTime(time.Now())
	c := lt.Must(community.Found(ctx, f, community.Config{Holders: []string{"alice"}, Each: 1000, Policy: runFromPhones}))(t)
	defer c.Repo.Close()
	for _, name := range twentyPayees() {
		lt.Must(c.Member(name))(t)
	}
	published := func(context.Context) error { return nil } // the journey does that itself
	workflows := &runner.Runner{Forge: f, Repository: c.Repository, Dir: t.TempDir(), Direct: true, Pages: published}
	j := &journey{t: t, road: &forgeRoad{t: t, ctx: ctx, forge: f, community: c, workflows: workflows}}
	j.run(base64.RawURLEncoding.EncodeToString(c.Founder.Key.Seed()), twentyPayees())
}

func TestACommunityIsRunFromPhonesByFiles(t *testing.T) {
	t.Parallel()
	// With no forge only those who have joined can be paid, so the list's payees hold keys from the start.
	holders := slices.Replace(twentyPayees(), 19, 20, "alice")
	l := lt.New(t, lt.Config{Holders: holders, Policy: func(p *ledger.Policy) {
		runFromPhones(p)
		*p = p.On(ledger.NoForge)
	}})
	j := &journey{t: t, road: &fileRoad{t: t, dir: l.Save()}, looks: true}
	j.run(base64.RawURLEncoding.EncodeToString(lt.Key("alice").Seed()), twentyPayees())
}
