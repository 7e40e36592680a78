package tip

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	// maxBounties bounds the bounties that one comment lists. Anyone can open one
	// on any issue, so it takes the largest.
	maxBounties = 5
	// maxSigners is the most signers of a fund that are mentioned when it arbitrates.
	maxSigners = 6
)

// ErrStillOpen means that an issue with a bounty is not closed.
var ErrStillOpen = errors.New("the issue is open")

// openBounties returns the bounties at a chain's tip that are open at a time, and
// whose subjects are wanted, largest first.
func openBounties(c *chain.Chain, at time.Time, wanted func(subject string) bool) ([]*ledger.Escrow, error) {
	state, err := c.State()
	if err != nil || !state.Policy.PaysByID() {
		return nil, err
	}
	for file, err := range c.Repo.Files(c.Tree(), ledger.BountiesDir) {
		if err != nil {
			return nil, err
		}
		c.Repo.Expect(file.New) // so that one fetch brings all
	}
	var open []*ledger.Escrow
	for escrow, err := range state.Bounties() {
		if err != nil {
			return nil, err
		}
		if escrow.Bounty.OpenAt(at) && wanted(escrow.Bounty.Subject) {
			open = append(open, escrow)
		}
	}
	slices.SortStableFunc(open, func(a, b *ledger.Escrow) int { return cmp.Compare(b.Total(), a.Total()) })
	return open, nil
}

// TellArbiters comments once on a closed issue that has open bounties, with the links
// that award or cancel them. It makes no request unless a bounty's subject ends in
// that issue's number. It returns [ErrStillOpen] if the issue is not closed.
func TellArbiters(ctx context.Context, s *step.Step, c *chain.Chain, number int) error {
	ending := fmt.Sprint("/issues/", number)
	bounties, err := openBounties(c, time.Time{}, func(subject string) bool {
		return strings.HasSuffix(ledger.PlainSubject(subject), ending)
	})
	if err != nil || len(bounties) == 0 {
		return err
	}
	issue, err := s.Forge.Issue(ctx, number)
	if err != nil {
		return err
	}
	bounties = slices.DeleteFunc(bounties, func(e *ledger.Escrow) bool {
		return !ledger.SameSubject(e.Bounty.Subject, issue.URL) || !e.Bounty.OpenAt(issue.Updated)
	})
	if len(bounties) == 0 {
		return nil
	}
	if issue.Open {
		return ErrStillOpen
	}
	if err := checkBudget(s, budget.Receipts); err != nil {
		return err
	}
	state, err := c.State()
	if err != nil {
		return err
	}
	if home, err := s.AtHome(ctx, state.Policy); err != nil || !home {
		return err
	}
	k := closing{step: s, state: state, issue: issue, bounties: bounties}
	if s.Closings != nil {
		k.pull, k.byPull, err = s.Closings.ClosingPull(ctx, number)
		if err != nil {
			return err
		}
	}
	return k.tell(ctx)
}

// A closing is an issue that has been closed while it has open bounties.
type closing struct {
	step     *step.Step
	state    *ledger.State
	issue    forge.Issue
	bounties []*ledger.Escrow
	// byPull says that pull has closed the issue.
	byPull bool
	pull   forge.Pull
}

func (k closing) tell(ctx context.Context) error {
	// Closing the issue again says nothing new, unless another pull request does it.
	mark := notify.ClosingMarker(k.pull.URL)
	comments, err := k.step.Forge.Comments(ctx, k.issue.Number)
	if err != nil || notify.HasSaid(comments, mark) {
		return err
	}
	listed := k.bounties[:min(len(k.bounties), maxBounties)]
	var names []string
	for _, escrow := range listed {
		names = append(names, k.deciders(escrow.Bounty)...)
	}
	people, err := k.step.Poster().LookUp(ctx, &k.state.Registers, names)
	if err != nil {
		return err
	}

	var b strings.Builder
	fmt.Fprintf(&b, "%s\n### 🏁 This issue has a bounty\n\n%s\n\n", mark, k.describe())
	for _, escrow := range listed {
		line, err := k.describeBounty(escrow, people)
		if err != nil {
			return err
		}
		b.WriteString("- " + line + "\n")
	}
	if rest := len(k.bounties) - len(listed); rest > 0 {
		fmt.Fprintf(&b, "\n… and %s more, which hold less.\n", text.Number(rest))
	}
	b.WriteString("\nThis comment moves nothing: the arbiter decides, and must sign.\n")
	if err := k.step.Forge.Comment(ctx, k.issue.Number, b.String()); err != nil {
		return err
	}
	k.step.Logf("The arbiters of #%d are told.", k.issue.Number)
	return nil
}

// deciders returns the people to mention for a bounty's arbiter.
func (k closing) deciders(bounty *ledger.Bounty) []string {
	fund, isFund := k.state.Policy.Fund(bounty.Arbiter)
	if !isFund {
		return []string{bounty.Arbiter}
	}
	signers := fund.ActiveSigners()
	return signers[:min(len(signers), maxSigners)]
}

// winner returns the ledger's name for the author of the pull request, or "" if
// there is no such author, or none who could be paid.
func (k closing) winner() string {
	if k.state.Policy.CheckName(k.pull.Author.Login) != nil {
		return ""
	}
	name, _ := k.state.Identify(ledger.Account(k.pull.Author)) // whose login may be another's name
	return name
}

// describe says how the issue was closed.
func (k closing) describe() string {
	winner := k.winner()
	switch {
	case !k.byPull:
		return "It was closed, and no pull request did that."
	case winner == "":
		return "A pull request has closed it. Its author is a bot, is gone, or has no name of their own on the ledger."
	case k.state.Policy.RegisteredRecipientsOnly && !k.state.CanSpend(winner):
		return fmt.Sprintf("A pull request by `%s` has closed it. "+
			"They must join the ledger before they can be paid.", winner)
	default:
		return fmt.Sprintf("A pull request by `%s` has closed it.", winner)
	}
}

func (k closing) describeBounty(escrow *ledger.Escrow, people notify.People) (string, error) {
	bounty := escrow.Bounty
	policy := k.state.Policy
	held := fmt.Sprintf("`%s` holds **%s**%s until %s", utxo.ShortOwner(escrow.Account),
		notify.Money(policy, escrow.Total()), notify.OnLedger(policy), notify.When(bounty.Deadline))
	canClose, err := k.state.CanClose(bounty)
	if err != nil {
		return "", err
	}
	if !canClose {
		return fmt.Sprintf("%s, and then goes back: its arbiter `%s` can no longer sign for it.",
			held, bounty.Arbiter), nil
	}
	arbiter := people.MentionAll(k.deciders(bounty))
	if utxo.IsFund(bounty.Arbiter) {
		arbiter += fmt.Sprintf(", for `%s`", bounty.Arbiter)
	}
	return fmt.Sprintf("%s. %s: %s.", held, arbiter, k.offer(escrow)), nil
}

// offer returns what an arbiter can do, with links and with commands.
func (k closing) offer(escrow *ledger.Escrow) string {
	id := strings.TrimPrefix(escrow.Account, utxo.BountyPrefix)
	link := func(words, route string) string {
		if k.step.Site == "" {
			return words
		}
		return fmt.Sprintf("[%s](%s#/%s)", words, k.step.Site, route)
	}
	winner := k.winner()
	switch {
	case winner != "":
		route := fmt.Sprintf("award?bounty=%s&to=%s&memo=%s", id, notify.Escape(winner), notify.Escape(k.pull.URL))
		return fmt.Sprintf("**%s**, where you can also split it, or run `gitcoin bounty award %s %s`",
			link("award it to `"+winner+"`", route), id, winner)
	case k.byPull:
		return fmt.Sprintf("**%s**, or run `gitcoin bounty show %s`", link("award or cancel it", "bounty/"+id), id)
	default:
		return fmt.Sprintf("**%s**, which gives every pledge back, or run `gitcoin bounty cancel %s`. "+
			"If someone did solve this, %s instead", link("cancel it", "cancel-bounty?bounty="+id), id,
			link("award it", "bounty/"+id))
	}
}
