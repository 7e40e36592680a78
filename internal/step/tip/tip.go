// Package tip is the workflow step answer-tip, which works in any repository. It
// replies to /tip and /bounty with the link and the command that pay, and tells
// the arbiter of a bounty when its issue is closed.
//
// It owns the grammar of both commands, and the words of its comments. It reads a
// ledger's tip, and calls the forge to read the thread and to post one comment. It
// signs nothing, and moves no coin.
package tip

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain"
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

// A Thread is an issue or a pull request with a new comment by a person, or an
// issue that has just been closed.
type Thread struct {
	Number int
	URL    string
	IsPull bool
	// Author opened the thread. It is zero for a bot, and for an account that is gone.
	Author forge.User
	// Comment is the id of the new comment, or 0 if the event has none.
	Comment int64
	// Closed says that the event is the closing of the issue.
	Closed bool
}

// A Jar is the ledger in which a repository's tips and bounties are paid.
type Jar struct {
	// Repository is the ledger's, as "owner/name".
	Repository string
	// Load returns the ledger's tip. It is called at most once, and only for an event that may need an answer.
	Load func(context.Context) (*chain.Chain, error)
	// ParseAmount is the wallet's, so that a tip's amount reads as a payment's does.
	ParseAmount func(string) (utxo.Amount, error)
}

// Answer comments once on a thread, if its event calls for that. It needs only the
// step's Forge, Site and Log.
func Answer(ctx context.Context, s *step.Step, thread Thread, jar Jar) error {
	switch {
	case thread.Closed:
		return answerClosing(ctx, s, thread, jar)
	case thread.Comment != 0:
		return answerComment(ctx, s, thread, jar)
	default:
		s.Logf("This event is no new comment by a person, and closes no issue.")
		return nil
	}
}

func answerClosing(ctx context.Context, s *step.Step, thread Thread, jar Jar) error {
	c, err := jar.Load(ctx)
	if err != nil {
		return err
	}
	err = TellArbiters(ctx, s, c, thread.Number)
	if errors.Is(err, ErrStillOpen) {
		s.Logf("#%d has been reopened.", thread.Number)
		return nil
	}
	return s.Poster().UnlessRefused(err)
}

func answerComment(ctx context.Context, s *step.Step, thread Thread, jar Jar) error {
	comments, err := s.Forge.Comments(ctx, thread.Number)
	if err != nil {
		return s.Poster().UnlessRefused(err)
	}
	r := request{step: s, thread: thread, jar: jar}
	if i := slices.IndexFunc(comments, func(c forge.Comment) bool { return c.ID == thread.Comment }); i >= 0 {
		r.comment = comments[i]
	}
	r.tips = comment.Commands(r.comment.Body, "tip")
	r.pledges = comment.Commands(r.comment.Body, "bounty")
	mark := notify.TipMarker(thread.Comment)
	if len(r.tips)+len(r.pledges) == 0 || notify.HasSaid(comments, mark) {
		s.Logf("The comment is gone, gives no command, or has its answer.")
		return nil
	}
	r.chain, err = jar.Load(ctx)
	if err != nil {
		return err
	}
	state, err := r.chain.State()
	if err != nil {
		return err
	}
	r.registers = &state.Registers

	class := budget.Routine
	if step.HoldsKey(r.registers, r.comment.Author) {
		class = budget.Receipts
	}
	if err := checkBudget(s, class); err != nil {
		return err
	}
	home, err := s.AtHome(ctx, state.Policy)
	if err != nil {
		return err
	}
	if !home {
		return s.Forge.Comment(ctx, thread.Number, mark+"\n"+notify.DescribeHome(state.Policy))
	}
	answer, err := r.answer(ctx)
	if err != nil {
		return err
	}
	s.Logf("The comment on #%d is answered.", thread.Number)
	return s.Forge.Comment(ctx, thread.Number, mark+"\n"+answer+"\n")
}

// checkBudget keeps answers from spending the requests that blocks need, as they
// could in the ledger's own repository.
func checkBudget(s *step.Step, class budget.Class) error {
	if s.NewBudget().Allows(class) {
		return nil
	}
	return hint.With(errors.New("few requests are left this hour, so nothing is answered"), "run this job again later")
}

// A request is a comment that says /tip or /bounty, with what its answer depends on.
type request struct {
	step      *step.Step
	thread    Thread
	jar       Jar
	chain     *chain.Chain
	registers *ledger.Registers
	comment   forge.Comment
	// tips has what follows each /tip in the comment, and pledges what follows each /bounty.
	tips    []string
	pledges []string
}

// An objection tells the writer why a comment asks for no payment that could be
// made. It is Markdown. Any other error means that the step could not tell.
type objection string

func (o objection) Error() string { return string(o) }

func objectf(format string, args ...any) error { return objection(fmt.Sprintf(format, args...)) }

func (r request) answer(ctx context.Context) (answer string, err error) {
	what := "tip"
	if len(r.tips) == 0 {
		what = "pledge"
	}
	switch {
	case len(r.tips)+len(r.pledges) > 1:
		err = objectf("a comment can give only one. Write a new comment for each.")
	case len(r.tips) == 0:
		answer, err = r.answerBounty(r.pledges[0])
	default:
		answer, err = r.answerTip(ctx, r.tips[0])
	}
	if why, ok := errors.AsType[objection](err); ok {
		return fmt.Sprintf("No %s was prepared: %s", what, why), nil
	}
	return answer, err
}

// parseAmount returns an amount that one payment may have, or an [objection].
func (r request) parseAmount(typed, usage string) (utxo.Amount, error) {
	amount, err := r.jar.ParseAmount(typed)
	if err != nil {
		return 0, objectf("%s. %s", notify.Quote(err.Error()), usage)
	}
	if policy := r.registers.Policy; policy.MaxAmount != 0 && amount > policy.MaxAmount {
		return 0, objectf("the ledger allows at most %s in one payment.", notify.Money(policy, policy.MaxAmount))
	}
	return amount, nil
}

// paymentID returns the text from which a wallet derives the id of the comment's
// payment, so that its link and its command pay once between them.
func (r request) paymentID(command string) string { return fmt.Sprintf("%s-%d", command, r.comment.ID) }

func quoteForShell(s string) string { return "'" + strings.ReplaceAll(text.Line(s), "'", `'\''`) + "'" }

// answerTip returns the reply to what follows /tip, or an [objection].
func (r request) answerTip(ctx context.Context, line string) (string, error) {
	payment, err := r.payment(ctx, line)
	if err != nil {
		return "", err
	}
	return r.describe(payment), nil
}

// payment returns what a tip asks for, or an [objection].
func (r request) payment(ctx context.Context, line string) (txbody.Payment, error) {
	const usage = "Write a new comment, such as `/tip @LOGIN 50`, or `/tip 50` for this thread's author."
	policy := r.registers.Policy
	typed, err := readCommand(line, policy.Unit(), r.thread.Author.Login)
	if err != nil {
		return txbody.Payment{}, objectf("%v. %s", err, usage)
	}
	amount, err := r.parseAmount(typed.amount, usage)
	if err != nil {
		return txbody.Payment{}, err
	}
	to, err := r.recipient(ctx, typed.to)
	if err != nil {
		return txbody.Payment{}, err
	}

	from, _ := r.registers.Identify(ledger.Account(r.comment.Author)) // a writer with no name is not the recipient
	switch {
	case ledger.SameName(to, from):
		err = objectf("it would go to yourself. Name someone: `/tip @LOGIN 50`.")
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
	fmt.Fprintf(&b, "%s would tip `%s` **%s**%s. "+
		"This comment moves nothing: a tip must be signed by whoever gives it.\n\n",
		text.Code(r.comment.Author.Login), p.To, notify.Money(policy, p.Amount), notify.OnLedger(policy))
	route := fmt.Sprintf("send?to=%s&amount=%d&memo=%s", notify.Escape(p.To), p.Amount, notify.Escape(p.Memo))
	command := fmt.Sprintf("gitcoin send %s %d -m %s", p.To, p.Amount, quoteForShell(p.Memo))
	if policy.PaysByID() {
		route += "&id=" + r.paymentID("tip")
		command += " --id " + txbody.LinkPrefix + r.paymentID("tip")
	}
	run := "Run"
	if policy.Slips && r.step.Site != "" {
		fmt.Fprintf(&b, "**[Review and sign it in your browser](%s#/%s)**\n\n", r.step.Site, route)
		run = "Or run"
	}
	fmt.Fprintf(&b, "%s this in a clone of %s:\n\n```sh\n%s\n```", run, text.Code(r.jar.Repository), command)
	return b.String()
}
