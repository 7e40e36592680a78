package payout_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func show(payments []txbody.Payment) string {
	var shown []string
	for _, p := range payments {
		shown = append(shown, strings.TrimSpace(fmt.Sprintf("%s %d %s", p.To, p.Amount, p.Memo)))
	}
	return strings.Join(shown, "; ")
}

func TestWhatPeopleBring(t *testing.T) {
	for want, files := range map[string][]string{
		"ann 40; ben 15": {
			"ann 40\nben 15", "ann=40\nben = 15\n", "ann=40\nben,15", "ann,40\nben;15", "ann: 40\nben: 15 GTC.", "ann\u00a0 40gtc\nben   15",
			"- ann 40\n- ben 15", "* **ann:** 40\n* `ben` – **15**", "1. @ann -> 40\n2) @ben → 15", "• ann, 40\n• ben, 15", "- [ ] ann 40\n- [ ] ben 15",
			"Hi all, here are the payouts:\n\nRound 3\n- @ann 40\nAnd for the docs:\n- @ben 15\n\nTotal: 55 GTC\nThanks, everyone!",
			"Payouts 2026\nann 40\nben 15\n---\ntotal 55", "March 2026\nann,40\nben,15", "name amount\nann 40\nben 15",
			"https://github.com/ann 40\n<https://github.com/ben/>: 15", "github.com/ann,40\nhttps://www.github.com/ben?tab=stars,15",
			"- [@ann](https://github.com/ann): 40\n- [Ben B.](https://github.com/ben) 15",
			"## Sprint 12\n\n| # | Hero | Loot |\n|--:|:--|--:|\n| 1 | **@ann** | `40` |\n| 2 | [ben](https://github.com/ben) | _15_ |\n| | **Total** | **55** |\n\nThank you all.",
			"login | amount\n--- | ---\nann | 40\nben | 15", "| ann | 40 |\n|---|---|\n| ben | 15 |", "+---+---+\n| ann | 40 |\n+---+---+\n| ben | 15 |\n+---+---+",
			"Maintainer username,Sponsorship amount in USD\nann,40\nben,15", "contributor,reward\nann,40\nben,15", "Nick;Points\nann;40\nben;15",
			"Bounty,Winner\n40,ann\n15,ben", "40,ann\n15,ben", "GitHub ID,Issue,Bounty (GTC)\nann,812,40\nben,77,15",
			"login,amount,issue\nann,40,812\nben,15,977", "login,hours,amount,Amount in USD\nann,2,40,4\nben,1,15,2",
			"Name,GitHub ID,Amount\nAnna,ann,40\nBenno,ben,15", "login,GitHub ID,amount\nann,5531,40\nben,9,15",
			"login,GitHub profile,GTC\nann,https://github.com/ann,40\nben,https://github.com/ben,15",
			"Timestamp,Email,Your GitHub username,Twitter handle,About,Prize\n2026-03-01,a@example.com,ann,an,\"two\nlines\",40\n2026-03-02,b@example.com,ben,bn,,15",
			"GitHub ID,Bounty,Email\nann,40,a@example.com\nben,15,b@example.com",
			"Hackathon 2026\nBudget,500\nExported by @cy on 3 March 2026\nto,amount\nann,40\nSubtotal,40\nben,15\nSubtotal,15\nGrand total,55",
			"Round 3 payouts\nMarch 3, 2026\nto,amount\nann,40\nben,15", "ann,40\nto,amount\nben,15", "No,login,GTC\n1,ann,40\n2,ben,15\nTotal,,55",
			"Nick,Prize\nann,40\nNick,Prize\nben,15", "Bounties, week 12\nann,40\nben,15", "Exported,2026-03-01\nann;40\nben;15",
		},
		"ann 40 docs; ben 15 fix #12": {
			"ann 40 docs\nben 15 fix #12", "- ann: 40 GTC (docs)\n- ben - 15 - fix #12", "ann=40,\"docs\"\nben,15,fix #12",
			"| to | GTC | note |\n|-|-|-|\n| ann | 40 | *docs* |\n| ben | 15 | fix [#12](https://example.com/12) |",
			"Maintainer username,Sponsorship amount in USD,REMARKS\nann,40,docs\nben,15,fix #12", "Получатель;Сумма;Заметка\nann;40;docs\nben;15;fix #12",
		},
		`ann 40 "a" | b; ben 15`:  {"| to | GTC | note |\n|-|-|-|\n| ann | 40 | \"a\" \\| b |\n| ben | 15 | |"},
		"ann 2026 bounty; ben 15": {"| ann | 2026 | bounty |\n| ben | 15 |", "Prize;Empfänger;Note\n2026;ann;bounty\n15;ben"},
		"grant 50; may 9; 77 3":   {"grant 50\nmay 9\n@77 3", "grant=50\nmay,9\n77,3"},
	} {
		for _, file := range files {
			if list, err := parse(file); err != nil {
				t.Errorf("%q: %v", file, err)
			} else if got := show(list.Payments); got != want {
				t.Errorf("%q pays %s", file, got)
			}
		}
	}
}

func TestSecondReadingsAreRefused(t *testing.T) {
	for want, files := range map[string][]string{
		"could be a heading": {
			"Round 3\nann 40", "Hackathon 2026\nann 40", "Spring 7\n\nann 40\nben 15", "Spring: 7\nann 40", "Spring 7\n- ann 40", "ann 40\nBudget: 500",
			"Attendees,30\nto,amount\nann,40", "ann,40\nAverage,40", "login,2026\nann,40", "- ann 40\nLeft 60", "May 4\nann 40", "Reward 40 to ann\nben,15", "May 2026\nann 40",
		},
		"each be the amount": {"Nick,Hours,Reward\nann,7,TBD", "Nick,Hours,Reward\nann,7,", "Nick,Hours,Loot\nann,7,40 coins"},
		"another amount":     {"ann 812 40", "ann 3 bounty 40", "ann 1 000", "ann 40 ben 15", "ann=40, ben=2026", "ann 40 and @ben", "- ann: 3 fixes, 40"},
		"may not mean":       {"ann 5 k", "ann 40 USD", "ann 40 €", "ann 3 hours"},
		"ticked":             {"- [x] ann 40\n- [ ] ben 15"},
		"could be an amo":    {"1 40"},
		"is not a login": {
			"Please pay ann 40\nben,15", "ann reward 40\nben,15", "Ann Lee 40\nto,amount\nben,15", "40 to ann\nben 15", "ann ten\nben 15", "- ~~ann~~ 40", "> ann 40\nben 15",
			"- ann 40\n- ben", "- ann 40\nben: TBD", "ann 40\nBen Lee", "[10:32] cy: ann 40\nben 15",
		},
		"not a whole number":  {"ann -40", "ann 1.5", "ann $40", "ann,fifty\nben,15", "to,amount\nann,x", "| ann | ~~40~~ |", "Nick,Prize\nann,TBD\nben,15"},
		"looks like a total":  {"ann 40\nTotal: 41", "| ann | 40 |\n| **Total** | 41 |"},
		"begin with a letter": {"login,amount\n-ann-,5", "-ann 5"},
		"profile on GitHub":   {"https://github.com/ann/tools,40", "https://github.com.example/ann,40", "| [ann](https://example.com/ann) | 40 |"},
		"the link shows":      {"| [@ann](https://github.com/ben) | 40 |"},
		"one number or two":   {"login,amount,issue\nann,1,500\nben,15", "login,amount,issue\nann,1,000\nben,2,000"},
		"it has 6 cells":      {"login,title,issue,amount,memo\nann,a fix, and more,812,4000,"},
		"several lines":       {"login,amount,about\nann,40,\"open\nben,15,x\n"},
		"more than 200":       {strings.Repeat("a,", 300)},
	} {
		for _, file := range files {
			if list, err := parse(file); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: %+v, %v", file, list, err)
			}
		}
	}
}

func TestOpenColumnsArePicked(t *testing.T) {
	for _, c := range []struct {
		file    string
		role    payout.Role
		choices string
		pick    string
	}{
		{"No,name,received,sent\n1,ann,7,40", payout.Amount, "3 4", "Sent"},
		{"Nick,Hours,Reward\nann,7,40", payout.Amount, "2 3", "3"},
		{"login,balance,bonus\nann,7,40", payout.Amount, "2 3", "bonus"},
		{"login,amount,Reward (GTC)\nann,7,40", payout.Amount, "2 3", "reward (gtc)"},
		{"login,issue\nann,40", payout.Amount, "1 2", "issue"},
		{"ann,4812,40", payout.Amount, "2 3", "3"},
		{"Thanks all,by rank\nann,7,40", payout.Amount, "1 2 3", "3"},
		{"1,ann,40", payout.Amount, "1 3", "3"},
		{"Author,Assignee,Bounty\nben,ann,40", payout.Recipient, "1 2", "assignee"},
		{"owner,GitHub ID,amount\nben,ann,40", payout.Recipient, "1 2", "2"},
		{"Anna,40,@ann", payout.Recipient, "1 3", "3"},
		{"to,amount,note,comment\nann,40,a,b", payout.Memo, "3 4", payout.NoMemo},
	} {
		_, err := parse(c.file)
		open, ok := errors.AsType[*payout.ColumnError](err)
		if !ok {
			t.Errorf("%q: %v", c.file, err)
			continue
		}
		var numbers []int
		for _, choice := range open.Choices {
			numbers = append(numbers, choice.Number)
		}
		if open.Role != c.role || fmt.Sprint(numbers) != "["+c.choices+"]" {
			t.Errorf("%q: %v", c.file, err)
		}
		var picks payout.Picks
		picks[c.role] = c.pick
		if list, err := payout.Parse(textfile.Text{Content: c.file}, picks); err != nil || show(list.Payments) != "ann 40" {
			t.Errorf("%q with %q: %+v, %v", c.file, c.pick, list, err)
		}
	}
}

func TestBadPicks(t *testing.T) {
	const file = "to,amount\nann,40\n"
	for want, c := range map[string]struct {
		file  string
		picks payout.Picks
	}{
		`"sum" does not name one column`: {file, payout.Picks{payout.Amount: "sum"}},
		"column 2 is picked twice":       {file, payout.Picks{payout.Recipient: "2", payout.Amount: "amount"}},
		"one pick cannot serve both":     {file + "to,issue,amount\nben,812,15", payout.Picks{payout.Amount: "2"}},
	} {
		if _, err := payout.Parse(textfile.Text{Content: c.file}, c.picks); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}
