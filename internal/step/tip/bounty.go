package tip

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// answerBounty returns the reply to what follows /bounty, or an [objection].
func (r request) answerBounty(line string) (string, error) {
	const usage = "Write a new comment, such as `/bounty 100`."
	policy := r.registers.Policy
	switch {
	case !policy.PaysByID():
		return "", objectf("this ledger has no bounties until its validators adopt rules 2, " +
			"with `gitcoin propose rules=2`.")
	case r.thread.IsPull:
		return "", objectf("a bounty belongs under an issue. For this pull request, write `/tip 100`.")
	}
	typed, err := readPledge(line, policy.Unit())
	if err != nil {
		return "", objectf("%v. %s", err, usage)
	}
	amount, err := r.parseAmount(typed, usage)
	if err != nil {
		return "", err
	}
	open, err := openBounties(r.chain, r.comment.Created, func(subject string) bool {
		return ledger.SameSubject(subject, r.thread.URL)
	})
	if err != nil {
		return "", err
	}
	return r.describePledge(amount, open), nil
}

// describePledge holds nothing that was typed but a number. Open has the bounties on the issue.
func (r request) describePledge(amount utxo.Amount, open []*ledger.Escrow) string {
	policy := r.registers.Policy
	subject := r.thread.URL
	var b strings.Builder
	fmt.Fprintf(&b, "%s would pledge **%s**%s for this issue. This comment moves nothing: a pledge must be signed.\n\n",
		text.Code(r.comment.Author.Login), notify.Money(policy, amount), notify.OnLedger(policy))
	run := "Run"
	if site := r.step.Site; site != "" {
		fmt.Fprintf(&b, "**[Review and sign it in your browser](%s#/pledge?subject=%s&amount=%d&id=%s)**\n\n",
			site, notify.Escape(subject), amount, r.paymentID("bounty"))
		fmt.Fprintf(&b, "[![What is pledged, once a pledge has landed](%sbadges/bounty/%s.svg)](%s#/bounties)\n\n",
			site, ledger.SubjectKey(subject), site)
		run = "Or run"
	}
	command := "open"
	if len(open) > 0 {
		command = "add"
	}
	fmt.Fprintf(&b, "%s this in a clone of %s:\n\n```sh\ngitcoin bounty %s %s %d --id %s\n```\n\n",
		run, text.Code(r.jar.Repository), command, quoteForShell(subject), amount,
		txbody.LinkPrefix+r.paymentID("bounty"))
	b.WriteString("A pledge is held until the bounty's arbiter awards it, and otherwise goes back at its deadline. " +
		"The link shows both before you sign.")
	return b.String()
}
