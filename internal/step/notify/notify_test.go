package notify_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A scene is a ledger with slips, on which one proposal is replied to.
type scene struct {
	*lt.Ledger
	t *testing.T
}

func newScene(t *testing.T) scene { return scene{lt.New(t, lt.Config{Policy: lt.Slips}), t} }

// facts judges a test's proposal as the forge would show it, with no comments yet.
func (s scene) facts(p *lt.Pull) notify.Facts {
	posted := proposal.Proposal{Number: p.Number, Author: forge.User(p.Author), Open: true, Created: s.Now}
	if p.Slip != nil {
		posted.Origin = proposal.Issue
		posted.Body = p.Slip.String()
	} else {
		posted.Origin = proposal.PullRequest
		posted.Body = p.Body
		posted.Head = p.Head.String()
	}
	status := lt.Must(proposal.StatusOf(s.Chain, posted, s.Now))(s.t)
	return s.with(notify.Facts{Status: status, State: s.State(), Now: s.Now, Traits: forge.GitHub})
}

// with adds comments to the conversation, and counts it again.
func (s scene) with(f notify.Facts, comments ...forge.Comment) notify.Facts {
	all := f.Status.Comments
	for _, c := range comments {
		c.ID = int64(len(all) + 1)
		c.Created = s.Now
		all = append(all, c)
	}
	lt.Must(0, f.Status.Count(all))(s.t)
	return f
}

// shown returns the facts once their plan has been applied, all but the closing.
func (s scene) shown(f notify.Facts) notify.Facts {
	plan := notify.For(f)
	f.Shown = append(f.Shown, plan.Statuses...)
	f.Status.Labels = slices.DeleteFunc(f.Status.Labels, func(l string) bool {
		return slices.Contains(plan.RemoveLabels, l)
	})
	f.Status.Labels = append(f.Status.Labels, plan.AddLabel)
	for _, body := range plan.Comments {
		f = s.with(f, forge.Comment{Author: forge.GitHub.Bot, ByBot: true, Body: body})
	}
	return f
}

func by(login, body string) forge.Comment {
	return forge.Comment{Author: forge.User(lt.Account(login)), Body: body}
}

func (s scene) pull() notify.Facts { return s.facts(s.Pay("alice", "bob", 5, "")) }

func (s scene) slip() notify.Facts { return s.facts(s.PaySlip("alice", "bob", 5, "")) }

// loser returns the facts of a payment whose coin another has spent.
func (s scene) loser(p *lt.Pull) notify.Facts {
	s.Land(s.PaySlip("alice", "carol", 1, ""))
	return s.facts(p)
}

// outline gives a plan in short: states, labels, the heading of each comment, and the closing.
func outline(p notify.Plan) string {
	var parts []string
	for _, status := range p.Statuses {
		name, _, _ := strings.Cut(status.Context, "/")
		parts = append(parts, name+"="+string(status.State))
	}
	for _, label := range p.RemoveLabels {
		parts = append(parts, "-"+label)
	}
	if p.AddLabel != "" {
		parts = append(parts, "+"+p.AddLabel)
	}
	for _, comment := range p.Comments {
		parts = append(parts, strings.TrimLeft(strings.Split(comment, "\n")[1], "#- "))
	}
	if p.Close != "" {
		parts = append(parts, "close as "+string(p.Close))
	}
	return strings.Join(parts, "; ")
}

var plans = map[string]struct {
	facts func(scene) notify.Facts
	want  string
}{
	"a new pull request": {
		scene.pull,
		"validate-tx=success; consensus-check=pending; +tx-valid; ✅ Valid transfer",
	},
	"an approved pull request": {
		func(s scene) notify.Facts {
			return s.with(s.shown(s.pull()), by("alice", "/approve"))
		},
		"consensus-check=success",
	},
	"a stranger's vote": {
		func(s scene) notify.Facts { return s.with(s.shown(s.pull()), by("mallory", "/approve")) },
		"The approval by `mallory` does not count: " +
			`"mallory" is not among those whose approval this proposal needs.`,
	},
	"a verdict that a person has copied": {
		func(s scene) notify.Facts {
			f := s.pull()
			return s.with(f, by("mallory", notify.For(f).Comments[0]))
		},
		"validate-tx=success; consensus-check=pending; +tx-valid; ✅ Valid transfer",
	},
	"a pull request that could once be merged": {
		func(s scene) notify.Facts {
			f := s.loser(s.Pay("alice", "bob", 5, ""))
			f.Status.Labels = []string{notify.LabelValid, "bug"}
			f.Shown = []forge.Status{{Context: notify.StatusBlock, State: forge.Success}}
			return f
		},
		"validate-tx=failure; consensus-check=failure; settle=failure; -tx-valid; +tx-invalid; " +
			"❌ Refused: `input-spent`",
	},
	"an expired pull request": {
		func(s scene) notify.Facts {
			f := s.shown(s.pull())
			f.Now = f.Status.Deadline.Add(time.Second)
			return f
		},
		"consensus-check=failure; -tx-valid; +tx-expired; ⌛ Expired; close as not_planned",
	},
	"a slip that is about to land": {scene.slip, ""},
	"a slip whose block was refused": {
		func(s scene) notify.Facts {
			f := s.slip()
			f.Rejection = errors.New("no")
			return f
		},
		"⚠️ Approved, but not landed",
	},
	"a slip that has landed": {
		func(s scene) notify.Facts {
			p := s.PaySlip("alice", "bob", 5, "")
			s.Land(p)
			return s.facts(p)
		},
		"✅ Landed; close as completed",
	},
	"a slip that needs votes": {
		func(s scene) notify.Facts { return s.facts(s.KeySlip(txbody.SlipRegister, "dave", "dave")) },
		"✅ Valid registration",
	},
	"a slip that waits for a coin": {
		func(s scene) notify.Facts {
			change := lt.Must(s.Judge(s.PaySlip("alice", "bob", 5, "")))(s.t).Outputs[1]
			return s.facts(s.PaySlip("alice", "bob", 1, "", change))
		},
		"⏳ Waiting for an earlier slip",
	},
	"a slip that lost its coin": {
		func(s scene) notify.Facts { return s.loser(s.PaySlip("alice", "bob", 5, "")) },
		"❌ Refused: `input-spent`; close as not_planned",
	},
	"a withdrawn slip": {
		func(s scene) notify.Facts { return s.with(s.slip(), by("alice", "/cancel")) },
		"❌ Refused: `withdrawn`; close as not_planned",
	},
	"a valid slip that a dead run had refused": {
		func(s scene) notify.Facts {
			f := s.slip()
			refusal := vote.RefusalOpen + notify.Digest(f.Status.Body) + " some-rule -->"
			return s.with(f, forge.Comment{ByBot: true, Body: refusal})
		},
		"close as not_planned",
	},
	"a valid slip on which a person has written the bot's refusal": {
		func(s scene) notify.Facts {
			f := s.slip()
			return s.with(f, by("mallory", vote.RefusalOpen+notify.Digest(f.Status.Body)+" some-rule -->"))
		},
		"",
	},
}

func TestEachStatusGetsItsPlanAndGetsItOnce(t *testing.T) {
	for name, c := range plans {
		t.Run(name, func(t *testing.T) {
			s := newScene(t)
			facts := c.facts(s)
			plan := notify.For(facts)
			if got := outline(plan); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			again := notify.For(s.shown(facts))
			if plan.Close != "" {
				// The proposal is still open, so its closing is tried again, with any status that goes with that.
				plan = notify.Plan{Statuses: plan.Statuses, Close: plan.Close}
			} else {
				plan = notify.Plan{}
			}
			if outline(again) != outline(plan) {
				t.Errorf("the next run would write: %s", outline(again))
			}
		})
	}
}

func TestNeedsNameEveryoneWhomAPlanMentions(t *testing.T) {
	everyone := notify.People{"alice": "alice-today", "bob": "bob-today", "carol": "carol-today", "dave": "dave-today"}
	mentions := 0
	for name, c := range plans {
		facts := c.facts(newScene(t))
		facts.People = notify.People{}
		for _, needed := range notify.NeedsOf(facts).People {
			facts.People[needed] = everyone[needed]
		}
		got := notify.For(facts).Comments
		facts.People = everyone
		if want := notify.For(facts).Comments; !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
		mentions += strings.Count(strings.Join(got, ""), "-today")
	}
	if mentions == 0 {
		t.Error("no plan mentions anyone")
	}
}

func TestAKindWithNoWordsOfItsOwnShowsItsLines(t *testing.T) {
	s := newScene(t)
	facts := s.facts(s.KeySlip(txbody.SlipRegister, "dave", "dave"))
	facts.Status.Verdict = &ledger.Verdict{Kind: "future", Author: "dave"}
	facts.Status.Ballot.Needed = 0
	comment := notify.For(facts).Comments[0]
	if !strings.Contains(comment, ledger.Kind("future").Name()) || !strings.Contains(comment, "FROM: dave") {
		t.Errorf("the comment is:\n%s", comment)
	}
}
