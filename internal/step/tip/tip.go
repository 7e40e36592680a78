package step

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Thread is an issue or a pull request, of any repository, with a new comment by a person.
type Thread struct {
	Number  int
	URL     string
	Author  forge.User // zero for a bot, or an account that is gone
	Comment int64
}

// A TipJar is the ledger in which a repository's tips are paid.
type TipJar struct {
	// Repository is the ledger's, as "owner/name".
	Repository string
	// Load reads the ledger. It is called only for a comment that needs an answer.
	Load func(context.Context) (*ledger.Registers, error)
	// ParseAmount is the wallet's, so that a tip's amount reads as a payment's does.
	ParseAmount func(string) (utxo.Amount, error)
}

// AnswerTip replies once to a comment that says /tip, with the way to pay it.
// It moves nothing, and needs only the step's Forge, Site and Log.
func (s *Step) AnswerTip(ctx context.Context, t Thread, jar TipJar) error {
	if t.Comment == 0 {
		s.logf("This event is no new comment by a person.")
		return nil
	}
	comments, err := s.Forge.Comments(ctx, t.Number)
	if err != nil {
		return s.unlessRefused(err)
	}
	mark := marker(aboutTip, strconv.FormatInt(t.Comment, 10))
	i := slices.IndexFunc(comments, func(c forge.Comment) bool { return c.ID == t.Comment })
	if i < 0 || tipLines(comments[i].Body) == nil || readNotices(comments).has(mark) {
		s.logf("The comment is gone, gives no tip, or has its answer.")
		return nil
	}
	r, err := jar.Load(ctx)
	if err != nil {
		return err
	}
	// In the ledger's own repository, anyone's tips spend the requests that blocks need.
	from, err := r.Identify(ledger.Account(comments[i].Author))
	if holder := err == nil && r.Keys.Has(from); !s.canSpend(reserveForReceipts) || !holder && !s.canSpend(reserveForHolders) {
		return hint.With(errors.New("few requests are left this hour, so the tip is not answered"), "run this job again later")
	}
	if home, err := s.atHome(ctx, r.Policy); err != nil {
		return err
	} else if !home {
		return s.Forge.Comment(ctx, t.Number, mark+"\n"+describeHome(r.Policy))
	}
	payment, objection, err := s.tipped(ctx, r, jar, t, from, tipLines(comments[i].Body))
	if err != nil {
		return err
	}
	reply := objection
	if reply == "" {
		reply = describeTip(r, jar, s.Site, comments[i].Author, payment)
	}
	s.logf("The tip on #%d is answered.", t.Number)
	return s.Forge.Comment(ctx, t.Number, mark+"\n"+reply+"\n")
}

// tipped returns the payment that a comment asks for, or else why there is none.
func (s *Step) tipped(ctx context.Context, r *ledger.Registers, jar TipJar, t Thread, from string, lines []string) (p txbody.Payment, objection string, err error) {
	no := func(format string, args ...any) (txbody.Payment, string, error) {
		return txbody.Payment{}, "No tip was prepared: " + fmt.Sprintf(format, args...), nil
	}
	const usage = "Write a new comment, such as `/tip @LOGIN 50`, or `/tip 50` for this thread's author."
	order, err := readTip(lines[0], r.Policy.Unit(), t.Author.Login)
	if len(lines) > 1 {
		return no("a comment can give only one. %s", usage)
	} else if err != nil {
		return no("%v. %s", err, usage)
	}
	if p.Amount, err = jar.ParseAmount(order.amount); err != nil {
		return no("%s. %s", quote(err.Error()), usage)
	}
	account := t.Author
	if order.to != "" && !utxo.IsFund(order.to) {
		users, err := s.Forge.Users(ctx, []forge.User{{Login: order.to}})
		if err != nil {
			return p, "", err
		} else if len(users) == 0 {
			return no("no person has the login %s.", text.Code(order.to))
		}
		account = users[0]
	}
	if utxo.IsFund(order.to) {
		if p.To = r.Spelling(order.to); !r.CanSpend(p.To) {
			return no("the ledger has no %s.", text.Code(p.To))
		}
	} else if r.Policy.CheckName(account.Login) != nil {
		return no("this thread's author is a bot, or is gone. Name someone: `/tip @LOGIN 50`.")
	} else if p.To, err = r.Identify(ledger.Account(account)); err != nil {
		return no("on the ledger, the name %s belongs to the account that had that login before.", text.Code(account.Login))
	}
	switch p.Memo = t.URL; {
	case ledger.SameName(p.To, from):
		return no("it would go to yourself. Name someone: `/tip @LOGIN 50`.")
	case r.Policy.MaxAmount != 0 && p.Amount > r.Policy.MaxAmount:
		return no("the ledger allows at most %s in one payment.", money(r.Policy, r.Policy.MaxAmount))
	case r.Policy.RegisteredRecipientsOnly && !r.CanSpend(p.To):
		return no("the ledger pays only those who have a key, and %s has none yet.", text.Code(p.To))
	}
	return p, "", nil
}

// describeTip holds nothing that was typed but a checked name and a number. It
// mentions no recipient, who hears of the payment once there is one.
func describeTip(r *ledger.Registers, jar TipJar, site string, by forge.User, p txbody.Payment) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s would tip `%s` **%s**%s. Nothing is paid until that is signed.\n\n", text.Code(by.Login), p.To, money(r.Policy, p.Amount), onLedger(r.Policy))
	run := "Run"
	if r.Policy.Slips && site != "" {
		fmt.Fprintf(&b, "**[Review and sign it in your browser](%s#/send?to=%s&amount=%d&memo=%s)**\n\n", site, url.QueryEscape(p.To), p.Amount, url.QueryEscape(p.Memo))
		run = "Or run"
	}
	fmt.Fprintf(&b, "%s this in a clone of %s:\n\n```sh\ngitcoin send %s %d -m '%s'\n```", run, text.Code(jar.Repository), p.To, p.Amount, strings.ReplaceAll(text.Line(p.Memo), "'", `'\''`))
	return b.String()
}
