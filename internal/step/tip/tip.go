// Package tip is the workflow step answer-tip. It replies to a comment that says
// /tip, in any repository, with the link and the command that pay it.
//
// It owns the grammar of /tip and the words of its answers. It reads a ledger's
// registers, and calls the forge to read the thread and to post one comment. It
// signs nothing, and moves no coin.
package tip

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/comment"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Thread is an issue or a pull request with a new comment by a person.
type Thread struct {
	Number int
	URL    string
	// Author opened the thread. It is zero for a bot, and for an account that is gone.
	Author forge.User
	// Comment is the id of the new comment, or 0 if the event has none.
	Comment int64
}

// A Jar is the ledger in which a repository's tips are paid.
type Jar struct {
	// Repository is the ledger's, as "owner/name".
	Repository string
	// Load reads the ledger. It is called only for a comment that needs an answer.
	Load func(context.Context) (*ledger.Registers, error)
	// ParseAmount is the wallet's, so that a tip's amount reads as a payment's does.
	ParseAmount func(string) (utxo.Amount, error)
}

// Answer replies once to a thread's new comment, if that says /tip. It needs only
// the step's Forge, Site and Log.
func Answer(ctx context.Context, s *step.Step, thread Thread, jar Jar) error {
	if thread.Comment == 0 {
		s.Logf("This event is no new comment by a person.")
		return nil
	}
	comments, err := s.Forge.Comments(ctx, thread.Number)
	if err != nil {
		return s.Poster().UnlessRefused(err)
	}
	mark := notify.TipMarker(thread.Comment)
	i := slices.IndexFunc(comments, func(c forge.Comment) bool { return c.ID == thread.Comment })
	if i < 0 || comment.Commands(comments[i].Body, "tip") == nil || notify.HasSaid(comments, mark) {
		s.Logf("The comment is gone, gives no tip, or has its answer.")
		return nil
	}
	registers, err := jar.Load(ctx)
	if err != nil {
		return err
	}
	r := request{step: s, thread: thread, jar: jar, registers: registers, comment: comments[i]}

	// In the ledger's own repository, anyone's tips spend the requests that blocks need.
	class := budget.Routine
	if step.HoldsKey(registers, r.comment.Author) {
		class = budget.Receipts
	}
	if !s.NewBudget().Allows(class) {
		return hint.With(errors.New("few requests are left this hour, so the tip is not answered"),
			"run this job again later")
	}
	home, err := s.AtHome(ctx, registers.Policy)
	if err != nil {
		return err
	}
	if !home {
		return s.Forge.Comment(ctx, thread.Number, mark+"\n"+notify.DescribeHome(registers.Policy))
	}
	answer, err := r.answer(ctx)
	if err != nil {
		return err
	}
	s.Logf("The tip on #%d is answered.", thread.Number)
	return s.Forge.Comment(ctx, thread.Number, mark+"\n"+answer+"\n")
}

// A request is a comment that says /tip, with what its answer depends on.
type request struct {
	step      *step.Step
	thread    Thread
	jar       Jar
	registers *ledger.Registers
	comment   forge.Comment
}

// An objection tells the writer why a comment asks for no payment that could be
// made. It is Markdown. Any other error means that the step could not tell.
type objection string

func (o objection) Error() string { return string(o) }

func objectf(format string, args ...any) error { return objection(fmt.Sprintf(format, args...)) }

func (r request) answer(ctx context.Context) (string, error) {
	payment, err := r.payment(ctx)
	if why, ok := errors.AsType[objection](err); ok {
		return "No tip was prepared: " + string(why), nil
	}
	if err != nil {
		return "", err
	}
	return r.describe(payment), nil
}

// payment returns what the comment asks for, or an [objection].
func (r request) payment(ctx context.Context) (txbody.Payment, error) {
	const usage = "Write a new comment, such as `/tip @LOGIN 50`, or `/tip 50` for this thread's author."
	policy := r.registers.Policy
	lines := comment.Commands(r.comment.Body, "tip")
	if len(lines) > 1 {
		return txbody.Payment{}, objectf("a comment can give only one. %s", usage)
	}
	typed, err := readCommand(lines[0], policy.Unit(), r.thread.Author.Login)
	if err != nil {
		return txbody.Payment{}, objectf("%v. %s", err, usage)
	}
	amount, err := r.jar.ParseAmount(typed.amount)
	if err != nil {
		return txbody.Payment{}, objectf("%s. %s", notify.Quote(err.Error()), usage)
	}
	to, err := r.recipient(ctx, typed.to)
	if err != nil {
		return txbody.Payment{}, err
	}

	from, _ := r.registers.Identify(ledger.Account(r.comment.Author)) // a writer with no name is not the recipient
	switch {
	case ledger.SameName(to, from):
		err = objectf("it would go to yourself. Name someone: `/tip @LOGIN 50`.")
	case policy.MaxAmount != 0 && amount > policy.MaxAmount:
		err = objectf("the ledger allows at most %s in one payment.", notify.Money(policy, policy.MaxAmount))
	case policy.RegisteredRecipientsOnly && !r.registers.CanSpend(to):
		err = objectf("the ledger pays only those who have a key, and %s has none yet.", text.Code(to))
	}
	return txbody.Payment{To: to, Amount: amount, Memo: r.thread.URL}, err
}

// recipient returns the ledger's name for a fund, for a login, or for the thread's author if typed is empty.
func (r request) recipient(ctx context.Context, typed string) (string, error) {
	if utxo.IsFund(typed) {
		fund := r.registers.Spelling(typed)
		if !r.registers.CanSpend(fund) {
			return "", objectf("the ledger has no %s.", text.Code(fund))
		}
		return fund, nil
	}
	account := r.thread.Author
	if typed != "" {
		users, err := r.step.Forge.Users(ctx, []forge.User{{Login: typed}})
		if err != nil {
			return "", err
		}
		if len(users) == 0 {
			return "", objectf("no person has the login %s.", text.Code(typed))
		}
		account = users[0]
	}
	if r.registers.Policy.CheckName(account.Login) != nil {
		return "", objectf("this thread's author is a bot, or is gone. Name someone: `/tip @LOGIN 50`.")
	}
	name, err := r.registers.Identify(ledger.Account(account))
	if err != nil {
		return "", objectf("on the ledger, the name %s belongs to the account that had that login before.",
			text.Code(account.Login))
	}
	return name, nil
}

// describe holds nothing that was typed but a checked name and a number. It
// mentions no recipient, who hears of the payment once there is one.
func (r request) describe(p txbody.Payment) string {
	policy := r.registers.Policy
	var b strings.Builder
	fmt.Fprintf(&b, "%s would tip `%s` **%s**%s. Nothing is paid until that is signed.\n\n",
		text.Code(r.comment.Author.Login), p.To, notify.Money(policy, p.Amount), notify.OnLedger(policy))
	run := "Run"
	if policy.Slips && r.step.Site != "" {
		fmt.Fprintf(&b, "**[Review and sign it in your browser](%s#/send?to=%s&amount=%d&memo=%s)**\n\n",
			r.step.Site, url.QueryEscape(p.To), p.Amount, url.QueryEscape(p.Memo))
		run = "Or run"
	}
	quotedMemo := "'" + strings.ReplaceAll(text.Line(p.Memo), "'", `'\''`) + "'"
	fmt.Fprintf(&b, "%s this in a clone of %s:\n\n```sh\ngitcoin send %s %d -m %s\n```",
		run, text.Code(r.jar.Repository), p.To, p.Amount, quotedMemo)
	return b.String()
}
