package step_test

import (
	"fmt"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/tip"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func TestWhatABountyCommentAsksFor(t *testing.T) {
	w := rules2World(t)
	token := lt.Must(w.Forge.JobToken(w.Repository, local.Permissions{"issues": local.Write}))(t)
	answerer := (&step.Step{Site: site, Log: &w.log}).Use(lt.Must(w.Forge.Client(token, w.Repository))(t))
	const no = "No pledge was prepared"
	for comment, want := range map[string]string{
		"/bounty 100":                       "&amount=100&id=bounty-",
		"Worth it!\n/BOUNTY 7pts for $(id)": "&amount=7&id=bounty-",
		"/tip 5":                            "&id=tip-",
		"> /bounty 100":                     "",
		"See /bounty 100":                   "",
		"/bounty":                           no,
		"/bounty 5 k":                       no,
		"/bounty 0":                         no,
		"/bounty @bob 5":                    no,
		"/bounty 5\n/bounty 6":              no,
		"/bounty 5\n/tip 6":                 "No tip was prepared",
	} {
		p := w.post("dave", "It is broken")
		w.say("alice", p, comment)
		id := w.comments(p)[0].ID
		for range 2 {
			w.ok(tip.Answer(ctx, answerer, tip.Thread{Number: p.Number, URL: p.URL, Author: p.Author, Comment: id}, w.jar()))
		}
		if strings.HasSuffix(want, "-") {
			_, kind, _ := strings.Cut(want, "&id=")
			w.wantLast(p, fmt.Sprint(" --id link:", kind, id, "\n"))
			want += fmt.Sprint(id, ")")
		}
		said := strings.Join(w.said(p, ""), "")
		if (said == "") != (want == "") || !strings.Contains(said, want) || strings.Contains(said, "$(id)") ||
			strings.Count(said, "<!--") > 1 {
			t.Errorf("%q: want %q, got %q", comment, want, said)
		}
	}
}

func TestNoBountyIsPreparedUnderRules1OrUnderAPullRequest(t *testing.T) {
	w := slipWorld(t)
	issue := w.post("dave", "It is broken")
	w.say("alice", issue, "/bounty 5")
	w.run()
	w.wantLast(issue, "rules=2", "!#/pledge")

	w = rules2World(t)
	pull := w.change("bob", "notes", "x")
	w.run()
	w.say("alice", pull, "/bounty 5")
	w.run()
	w.wantLast(pull, "belongs under an issue", "!#/pledge")
}

func TestABountyFromItsCommentToItsAwardInAnotherRepository(t *testing.T) {
	w := rules2World(t)
	const code = "alice/code"
	w.ok(w.Forge.CreateRepository(code, local.RepositoryOptions{DefaultBranch: community.Branch}))
	w.ok(w.Forge.AddCollaborator(code, w.who("dave").Login, false))
	w.runner.Tipping = []string{code}
	commit := func(branch, message string) {
		lt.Must(w.Forge.Commit(w.who("dave").Token, code, branch, message, map[string][]byte{branch: []byte("x")}))(t)
	}
	commit(community.Branch, "Begin")
	dave := lt.Must(w.Forge.Client(w.who("dave").Token, code))(t)
	answers := func(issue forge.Issue) (said []string) {
		w.run()
		for _, c := range lt.Must(dave.Comments(ctx, issue.Number))(t) {
			if c.ByBot {
				said = append(said, c.Body)
			}
		}
		return said
	}
	want := func(said []string, count int, words ...string) {
		t.Helper()
		for _, word := range words {
			if len(said) != count || !strings.Contains(said[count-1], word) {
				t.Fatalf("want %q in the last of %d comments, got %q\n%s", word, count, said, &w.log)
			}
		}
		t.Log(said[count-1])
	}

	for i, keywordInCommit := range []bool{false, true} {
		issue := lt.Must(dave.OpenIssue(ctx, "A bug", "It is broken"))(t)
		w.ok(dave.Comment(ctx, issue.Number, "/bounty 100"))
		want(answers(issue), 1, site+"#/pledge?subject="+notify.Escape(issue.URL)+"&amount=100&id=",
			site+"badges/bounty/"+ledger.SubjectKey(issue.URL)+".svg", "gitcoin bounty open '"+issue.URL+"' 100")
		bounty, _ := w.openBounty("bob", "carol", issue.URL+"#top", 100)
		id := strings.TrimPrefix(bounty, utxo.BountyPrefix)
		w.run()
		tip := lt.Must(w.Chain())(t).Tip()
		w.ok(dave.Comment(ctx, issue.Number, "/bounty 5"))
		want(answers(issue), 2, "gitcoin bounty add")

		for range 2 {
			w.ok(dave.CloseIssue(ctx, issue.Number, forge.NotPlanned))
			want(answers(issue), 3, "@carol", site+"#/cancel-bounty?bounty="+id, "**100 `pts`**")
			w.ok(dave.ReopenIssue(ctx, issue.Number))
		}

		fix := forge.NewPull{Title: "Fix", HeadOwner: "alice", HeadBranch: fmt.Sprint("fix", i), BaseBranch: community.Branch}
		message := "Fix"
		if keywordInCommit {
			message = fmt.Sprint("Fixes #", issue.Number)
		} else {
			fix.Body = fmt.Sprint("Fixes #", issue.Number)
		}
		commit(fix.HeadBranch, message)
		pull := lt.Must(dave.OpenPull(ctx, fix))(t)
		w.ok(w.Forge.Merge(w.Founder.Token, code, pull.Number, local.MergeCommit))
		want(answers(issue), 4, "@carol", site+"#/award?bounty="+id+"&to=dave&memo="+notify.Escape(pull.URL)+")")
		if lt.Must(w.Chain())(t).Tip() != tip {
			t.Error("a comment has made a block")
		}
	}

	// This subject is another repository's issue with the same number.
	plain := lt.Must(dave.OpenIssue(ctx, "A question", "Why?"))(t)
	w.openBounty("bob", "bob", strings.Replace(plain.URL, code, "bob/other", 1), 1)
	w.run()
	w.ok(dave.CloseIssue(ctx, plain.Number, forge.Completed))
	if said := answers(plain); said != nil {
		t.Errorf("an issue with no bounty is told %q", said)
	}
}

func TestSettleTellsTheArbiterOfAnIssueThatItsOwnBlockCloses(t *testing.T) {
	w := rules2World(t)
	issue := w.post("bob", "The README is wrong")
	w.openBounty("bob", "fund/pot", issue.URL, 100)
	w.run()
	fix := w.open("dave", draft.Draft{
		Title: "Fix",
		Body:  fmt.Sprint("Fixes #", issue.Number),
		Edits: []object.Edit{{Path: "NOTES", Data: []byte("x")}},
	})
	w.approve("alice", fix)
	w.run()
	w.ok(w.sweep(step.WorkflowSettle))
	w.want(fix, "merged")
	w.wantFate(issue, "completed; This issue has a bounty")
	w.wantLast(issue, "@alice, @bob, @carol, for `fund/pot`", "&to=dave&")
}
