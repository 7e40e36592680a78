package round

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A world is a ledger and its [Source]. Alice, bob and carol have keys, and dave and erin only accounts.
type world struct {
	t        *testing.T
	ledger   *ledger.Registers
	ids      map[string]int64 // by today's login
	merges   []forge.Merge
	comments []forge.LinkedComment
	commits  []Commit
	// asked has the logins that were looked up, and broken names the call that fails.
	asked  []string
	broken string
}

func newWorld(t *testing.T) *world {
	w := &world{
		t:      t,
		ledger: &ledger.Registers{HasPolicy: true},
		ids:    map[string]int64{"alice": 1, "bob": 2, "carol": 3, "dave": 4, "erin": 5, "dependabot[bot]": 6},
	}
	w.ledger.Policy.Funds = []ledger.Fund{{Name: "pool", Signers: []string{"alice"}, Threshold: 1}, {Name: "grants"}}
	for _, name := range []string{"alice", "bob", "carol"} {
		w.ledger.Keys = w.ledger.Keys.With(name, txbody.PublicKey{})
		w.ledger.Accounts = w.ledger.Accounts.With(name, w.ids[name])
	}
	return w
}

func (w *world) rename(login, to string) {
	w.ids[to] = w.ids[login]
	delete(w.ids, login)
}

func (w *world) user(login string) forge.User {
	if w.ids[login] == 0 {
		return forge.User{}
	}
	return forge.User{Login: login, ID: w.ids[login]}
}

func (w *world) merge(login string, labels ...string) {
	n := len(w.merges) + 1
	w.merges = append(w.merges, forge.Merge{ID: int64(100 + n), Number: n, Author: w.user(login), Labels: labels})
}

func (w *world) say(login, body string) *forge.LinkedComment {
	n := len(w.comments) + 1
	w.comments = append(w.comments, forge.LinkedComment{
		Comment: forge.Comment{ID: int64(n), Author: w.user(login), Body: body, Created: time.Unix(int64(n/2), 0)},
		URL:     fmt.Sprint("c", n),
	})
	return &w.comments[n-1]
}

var errOutage = errors.New("outage")

func (w *world) outcome(call string) error {
	if call == w.broken {
		return errOutage
	}
	return nil
}

func (w *world) Merges(context.Context, string, Period) ([]forge.Merge, error) {
	return w.merges, w.outcome("merges")
}

func (w *world) Comments(context.Context, string, Period) ([]forge.LinkedComment, error) {
	return w.comments, w.outcome("comments")
}

func (w *world) Commits(context.Context, string, string, Period) ([]Commit, error) {
	return w.commits, w.outcome("commits")
}

func (w *world) Accounts(_ context.Context, logins []string) ([]forge.User, error) {
	w.asked = append(w.asked, logins...)
	var users []forge.User
	for _, login := range logins {
		if u := w.user(login); u.ID != 0 {
			users = append(users, u)
		}
	}
	return users, w.outcome("accounts")
}

func (w *world) round(plan string) Round {
	return Round{
		Plan:   lt.Must(ParsePlan("payer: fund/pool\n"+plan, w.ledger.Policy))(w.t),
		Period: period(w.t, "2027-03"),
		Ledger: w.ledger,
	}
}

func (w *world) list(plan string) *List {
	r := w.round(plan)
	return r.List(lt.Must(r.Gather(w.t.Context(), w))(w.t))
}

func describe(list *List) []string {
	var lines []string
	for _, row := range list.Rows {
		lines = append(lines, fmt.Sprintf("%s %d %s", row.To, row.Amount, row.Memo))
	}
	for _, row := range list.Apart {
		lines = append(lines, fmt.Sprintf("apart: %s %d: %s", row.To, row.Amount, row.Obstacle))
	}
	for _, skip := range list.Skipped {
		lines = append(lines, fmt.Sprintf("skipped: %s: %s", skip.What, skip.Why))
	}
	return lines
}

const (
	mergedPlan = "merged: {repositories: [a/b], labels: {bug: 20, feature: 50, chore: 0}, other: 5, cap: 100, " +
		"except: [erin]}\n"
	thanksPlan  = "thanks: {repositories: [a/b], budget: 100, members: [alice, bob, carol, dave]}\n"
	commitsPlan = "commits: {repositories: [x, y], branch: main, each: 4, cap: 10, " +
		"authors: {bob@a.org: bob, bob@b.org: bob, zed@a.org: zed}}\n"
)

func TestTheList(t *testing.T) {
	for _, c := range []struct {
		name   string
		plan   string
		happen func(*world)
		want   []string
	}{{
		name: "a stipend is paid from its first period to its last",
		plan: `stipends:
- {name: Carol, amount: 1, first: 2027-03, last: 2027-03}
- {name: bob, amount: 2, last: 2027-02}
- {name: bob, amount: 3, first: 2027-03, for: "chat; =1+1\e"}
- {name: dave, amount: 4, first: 2027-04}
- {name: fund/grants, amount: 5}`,
		want: []string{
			`bob 3 Stipend for 2027-03: chat, =1+1\u001b`,
			"carol 1 Stipend for 2027-03",
			"fund/grants 5 Stipend for 2027-03",
		},
	}, {
		name: "who cannot be paid stops nobody else",
		plan: `stipends: [{name: bob, amount: 1}, {name: zed, amount: 2}, {name: fund/none, amount: 3},
  {name: fund/pool, amount: 4}, {name: "@j.doe", amount: 5}, {name: carol, amount: 11}]`,
		happen: func(w *world) { w.ledger.Policy.MaxAmount = 10 },
		want: []string{
			"bob 1 Stipend for 2027-03",
			"apart: carol 11: the ledger allows at most 10 in one transfer",
			"apart: fund/none 3: the ledger has no such fund",
			"apart: fund/pool 4: it is the payer",
			"apart: j.doe 5: this ledger cannot have such a name",
			"apart: zed 2: nobody has this login",
		},
	}, {
		name: "the highest label counts, up to the cap",
		plan: mergedPlan,
		happen: func(w *world) {
			w.merge("bob", "bug", "Feature")
			w.merge("bob", "feature")
			w.merge("bob", "bug")
			w.merge("dave", "question")
			w.merge("dave", "chore")
			w.merge("erin", "bug")
			w.merge("dependabot[bot]", "bug")
			w.merge("deleted", "bug")
		},
		want: []string{
			"bob 100 Merged in 2027-03 (capped from 120): a/b#1 (50), a/b#2 (50), a/b#3 (20)",
			"dave 5 Merged in 2027-03: a/b#4 (5)",
			"skipped: a/b#5: it has no label that pays",
			`skipped: a/b#6: its author is under "except"`,
			"skipped: a/b#7: its author is a bot, or is gone",
			"skipped: a/b#8: its author is a bot, or is gone",
		},
	}, {
		name:   "a repository under two names pays once",
		plan:   "merged: {repositories: [a/old, a/new], other: 5, cap: 100}",
		happen: func(w *world) { w.merge("bob") },
		want:   []string{"bob 5 Merged in 2027-03: a/new#1 (5)"},
	}, {
		name: "commits are paid by the table of authors, each once",
		plan: commitsPlan,
		happen: func(w *world) {
			w.ledger.Policy = w.ledger.Policy.On(ledger.NoForge)
			w.broken = "accounts"
			w.commits = []Commit{
				{"3", "bob@a.org"}, {"1", "Bob@B.org"}, {"2123456789", "bob@a.org"}, {"4", "zed@a.org"}, {"5", "bob"},
			}
		},
		want: []string{
			"bob 10 Commits in 2027-03 at 4 each (capped from 12): 1, 21234567, 3",
			`apart: <bob> 4: "authors" has no name for this address`,
			"apart: zed 4: the ledger pays only those who have a key, which `gitcoin register` gives",
		},
	}, {
		name: "a budget is shared evenly, and the first get what does not divide",
		plan: thanksPlan,
		happen: func(w *world) {
			w.say("dave", "Nice.\n/thanks @erin for the review")
			w.say("dave", "/Thanks @Bob, @erin and @alice!\n/thanks @bob: again, @bob")
			w.say("alice", "/thanks @bob")
		},
		want: []string{
			"alice 33 Thanks in 2027-03: dave (33)",
			"bob 133 Thanks in 2027-03: alice (100), dave (33)",
			"erin 34 Thanks in 2027-03: dave (34)",
		},
	}, {
		name:   "a small budget pays no zero",
		plan:   "thanks: {repositories: [a/b], budget: 1, members: [alice]}",
		happen: func(w *world) { w.say("alice", "/thanks @dave @bob") },
		want: []string{
			"dave 1 Thanks in 2027-03: alice (1)",
			"skipped: alice thanking bob: the budget is too small to reach them",
		},
	}, {
		name: "thanks that do not count take no share",
		plan: thanksPlan,
		happen: func(w *world) {
			w.say("alice", "/thanks @alice @nobody @dave")
			w.say("erin", "/thanks @bob")
			w.say("dependabot[bot]", "/thanks @bob")
			w.say("alice", "/thanks @bob").ByBot = true
			w.say("alice", "/thanks @bob").Edited = true
			w.say("alice", "/thanks bob")
			w.say("alice", "/thanks @bob's patch")
			w.say("alice", "/thanks @bob for the fix, and @carol for the test")
			w.say("alice", "> /thanks @bob\n\n```\n/thanks @bob\n```\nsay /thanks @bob\n/thanksgiving @bob")
		},
		want: []string{
			"dave 100 Thanks in 2027-03: alice (100)",
			"skipped: c1: nobody can thank themselves",
			"skipped: c1: nobody has the login nobody",
			"skipped: c2: erin is not a member",
			"skipped: c3: its writer is a bot, or is gone",
			"skipped: c4: its writer is a bot, or is gone",
			"skipped: c5: the comment was edited",
			"skipped: c6: it does not begin with an @login",
			"skipped: c7: it has an @ that is followed by no login",
			"skipped: c8: it mentions someone else later on, who may or may not be thanked",
		},
	}, {
		name: "a share that cannot be paid goes to nobody else",
		plan: thanksPlan,
		happen: func(w *world) {
			w.ledger.Policy.RegisteredRecipientsOnly = true
			w.say("dave", "/thanks @bob @erin")
		},
		want: []string{
			"bob 50 Thanks in 2027-03: dave (50)",
			"apart: erin 50: the ledger pays only those who have a key, which `gitcoin register` gives",
		},
	}, {
		name: "a plan may hold what two who only thanked each other gave",
		plan: "thanks: {repositories: [a/b], budget: 100, members: [alice, bob, carol, dave], pairs: hold}",
		happen: func(w *world) {
			w.say("alice", "/thanks @bob @nobody")
			w.say("bob", "/thanks @alice")
			w.say("carol", "/thanks @dave")
			w.say("dave", "/thanks @carol @bob")
		},
		want: []string{
			"bob 50 Thanks in 2027-03: dave (50)",
			"carol 50 Thanks in 2027-03: dave (50)",
			"dave 100 Thanks in 2027-03: carol (100)",
			"apart: alice 100: alice and bob only thanked each other",
			"apart: bob 100: bob and alice only thanked each other",
			"skipped: c1: nobody has the login nobody",
		},
	}, {
		name: "otherwise the list shows such a pair, and pays it",
		plan: "thanks: {repositories: [a/b], budget: 9, members: [alice, bob]}",
		happen: func(w *world) {
			w.say("alice", "/thanks @bob")
			w.say("bob", "/thanks @alice")
		},
		want: []string{
			"alice 9 Thanks in 2027-03: bob (9; they only thanked each other)",
			"bob 9 Thanks in 2027-03: alice (9; they only thanked each other)",
		},
	}, {
		name: "a renamed account has one name, and one budget",
		plan: mergedPlan + "stipends: [{name: robert, amount: 1}]\n" +
			"thanks: {repositories: [a/b], budget: 10, members: [alice, bob, robert]}",
		happen: func(w *world) {
			w.rename("bob", "robert")
			w.merge("robert", "bug")
			w.say("alice", "/thanks @bob @robert")
			w.say("robert", "/thanks @bob @dave")
		},
		want: []string{
			"bob 1 Stipend for 2027-03",
			"bob 20 Merged in 2027-03: a/b#1 (20)",
			"bob 10 Thanks in 2027-03: alice (10)",
			"dave 10 Thanks in 2027-03: bob (10)",
			"skipped: c2: nobody can thank themselves",
		},
	}, {
		name: "a stranger with a holder's old login gets nothing of theirs",
		plan: mergedPlan + thanksPlan + "stipends: [{name: bob, amount: 1}]",
		happen: func(w *world) {
			w.rename("bob", "robert")
			w.ids["bob"] = 99
			w.merge("bob", "bug")
			w.say("bob", "/thanks @erin")
			w.say("alice", "/thanks @bob")
		},
		want: []string{
			"bob 1 Stipend for 2027-03",
			"apart: bob 20: on the ledger, this name belongs to whoever had the login before",
			"apart: bob 100: on the ledger, this name belongs to whoever had the login before",
			"skipped: c1: bob is not a member",
		},
	}, {
		name: "a login that went from one holder to another is not guessed at",
		plan: mergedPlan + "thanks: {repositories: [a/b], budget: 10, members: [alice, bob]}",
		happen: func(w *world) {
			w.rename("bob", "robert")
			w.rename("carol", "bob")
			w.merge("robert", "bug")
			w.say("alice", "/thanks @bob")
			w.say("bob", "/thanks @erin")
		},
		want: []string{
			"apart: bob 20: the name could also mean carol, who has that login now",
			"apart: bob 10: the name could also mean carol, who has that login now",
			"skipped: c2: bob is not a member",
		},
	}} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			if c.happen != nil {
				c.happen(w)
			}
			if got := describe(w.list(c.plan)); !slices.Equal(got, c.want) {
				t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(c.want, "\n"))
			}
		})
	}
}

func TestAFailedListingGivesNoList(t *testing.T) {
	for _, call := range []string{"merges", "comments", "commits", "accounts"} {
		w := newWorld(t)
		w.broken = call
		r := w.round(mergedPlan + thanksPlan + commitsPlan + "stipends: [{name: bob, amount: 1}]")
		if listings, err := r.Gather(t.Context(), w); listings != nil || !errors.Is(err, errOutage) {
			t.Errorf("with no %s, the error is %v", call, err)
		}
	}
}

func TestOnlyWhatTheListNeedsIsLookedUp(t *testing.T) {
	w := newWorld(t)
	w.rename("bob", "robert")
	w.say("erin", "/thanks @spam1 @spam2")
	w.say("alice", "/thanks @erin @robert")
	w.list(thanksPlan)
	if want := []string{"robert", "bob"}; !slices.Equal(w.asked, want) {
		t.Errorf("%v were looked up, want %v", w.asked, want)
	}
}

func TestBudgetsHoldInAnyOrderOfTheListings(t *testing.T) {
	people := []string{"alice", "bob", "carol", "dave", "erin"}
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		anyone := func() string { return people[random.IntN(len(people))] }
		w := newWorld(t)
		givers := map[string]bool{}
		for i := range random.IntN(30) {
			from, to := anyone(), anyone()
			w.say(from, "/thanks @"+to)
			if from != to && from != "erin" {
				givers[from] = true
			}
			w.merge(anyone(), "bug")
			w.commits = append(w.commits, Commit{fmt.Sprint(i), anyone() + "@a.org"})
		}
		budget := 1 + random.IntN(20)
		plan := mergedPlan + commitsPlan + strings.Replace(thanksPlan, "100", fmt.Sprint(budget), 1)
		list := w.list(plan)

		var given utxo.Amount
		for _, row := range slices.Concat(list.Rows, list.Apart) {
			if strings.HasPrefix(row.Memo, "Thanks") {
				given += row.Amount
			} else if row.Amount > 100 {
				t.Fatalf("seed %d: %+v passes the cap", seed, row)
			}
		}
		if want := utxo.Amount(budget * len(givers)); given != want {
			t.Fatalf("seed %d: %d are given, and the budgets are %d", seed, given, want)
		}

		shuffle(random, w.comments)
		shuffle(random, w.merges)
		shuffle(random, w.commits)
		if again := w.list(plan); !reflect.DeepEqual(again, list) {
			t.Fatalf("seed %d: %v\nin another order: %v", seed, describe(list), describe(again))
		}
	}
}

func shuffle[T any](random *rand.Rand, items []T) {
	random.Shuffle(len(items), reflect.Swapper(items))
}

func TestSumsNeitherOverflowNorFloodAMemo(t *testing.T) {
	w := newWorld(t)
	for range 2000 {
		w.merge("bob")
	}
	rows := w.list(fmt.Sprintf("merged: {repositories: [a/b], other: %d, cap: 7}", utxo.MaxAmount)).Rows
	if len(rows) != 1 || rows[0].Amount != 7 || len(rows[0].Items) != 2000 {
		t.Fatalf("the rows are %.300v", fmt.Sprint(rows))
	}
	shown := strings.Count(rows[0].Memo, "#")
	if !strings.HasSuffix(rows[0].Memo, fmt.Sprintf(" and %d more", 2000-shown)) || len(rows[0].Memo) > 250 {
		t.Errorf("the memo is %.300q", rows[0].Memo)
	}
}
