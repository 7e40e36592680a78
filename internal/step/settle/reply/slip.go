package step

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// maxPosts bounds one run's answers and receipts, since no block lands meanwhile.
const maxPosts = 120

// answer tells a slip's author where it stands, and closes it if that is final.
// It writes no label or status, so a slip costs two requests.
func (w *sweep) answer(ctx context.Context, t turn, state *ledger.State) error {
	if t.idle {
		return nil
	} else if !w.mayAnswer(t) {
		w.leftOver = w.leftOver || !t.junk() // junk does not keep sweeps going
		return nil
	}
	if t.Expired(w.Now()) && t.Refusal != nil {
		// Both expire-tx and settle answer these, so each looks at the last moment.
		if err := w.hold(ctx); err != nil {
			return w.unlessBusy(err)
		}
		delete(w.comments, t.Pull.Number)
	}
	if counted, err := w.count(ctx, t); err != nil || !counted {
		w.leftOver = w.leftOver || !t.junk()
		return err
	}
	comments, closing, err := w.reply(ctx, t.Review, state)
	if err != nil {
		return err
	}
	if len(comments) > 0 || closing != "" {
		if t.stranger {
			w.strangerReports++
		}
		err := w.deliver(ctx, t.Pull.Number, comments, closing)
		if err == nil && closing != "" {
			w.forget(t.Pull.Number)
			w.closed++
			return nil
		} else if err := w.unlessRefused(err); err != nil {
			return w.unlessBusy(err)
		}
	}
	n := newNote(t.Review, w.start)
	if n.Rejected = w.rejected[t.Pull.Number] != nil; closing == "" && !n.Rejected && (t.Approved() || t.Expired(w.Now())) {
		w.leftOver = true // it is still to land, or to be refused
	} else {
		w.notes.Of[t.Pull.Number] = n
	}
	return nil
}

// mayAnswer shares out the requests and the comments of an hour. Strangers get
// a part, and some always stay for pull requests.
func (w *sweep) mayAnswer(t turn) bool {
	percent := 90
	if t.junk() {
		percent = 15
	} else if t.stranger {
		percent = 30
	}
	if w.lease.posted(w.Now()) >= w.postsAllowed(percent) {
		w.mustWait = w.mustWait || !t.junk()
		return false
	}
	return w.posts < maxPosts && (!t.stranger || w.strangerReports < maxStrangerReports) && w.affords(t)
}

func (w *sweep) postsAllowed(percent int) int {
	if limit := w.Forge.Traits().PostsPerHour; limit > 0 {
		return limit * percent / 100
	}
	return math.MaxInt
}

func (w *sweep) unlessBusy(err error) error {
	if errors.Is(err, errBusy) {
		w.leftOver, w.mustWait = true, true
		return nil
	}
	return err
}

// reply returns what has not been said yet of a counted slip, and why it is to be closed, if it is.
func (w *sweep) reply(ctx context.Context, r *proposal.Review, state *ledger.State) (comments []string, closing forge.Reason, err error) {
	said := readNotices(r.Comments)
	refusal := r.Refusal
	if r.Tally.Withdrawn {
		refusal = ledger.Refuse(ledger.RuleWithdrawn, "its author has withdrawn it")
	}
	switch rejection := cmp.Or(w.rejected[r.Pull.Number], w.refusal); {
	case r.Landed:
		paid, err := w.describePaid(ctx, &state.Registers, r.Slip.Transfer())
		return said.once(marker(aboutLanded, r.Recorded.String()), describeReceipt(r, paid+describeBinding(r.Slip))), forge.Completed, err
	case dismissed(r):
		return nil, forge.NotPlanned, nil
	case refusal != nil && refusal.Waits:
		return said.once(marker(aboutWaiting, ledger.SlipID(r.Slip).String()), describeWait(r)), "", nil
	case refusal != nil:
		earlier, err := r.EarlierBlock(w.chain, w.Now())
		if mark := refusalOf(r.Pull) + string(refusal.Rule) + " -->"; mark != said.verdict {
			comments = []string{mark + "\n" + describeRefusal(refusal) + describeClosing(earlier)}
		}
		return comments, forge.NotPlanned, err
	case !r.Approved():
		comments, err = w.missing(ctx, said, r, state)
		return comments, "", err
	case rejection != nil:
		return said.once(marker(aboutRejected, r.Pull.Head), describeRejection(rejection)), "", nil
	}
	return nil, "", nil
}

// refusalOf begins the marker of any refusal of an issue's text.
func refusalOf(p forge.Pull) string { return vote.RefusalOpen + digest(p.Body) + " " }

// dismissed reports whether a slip was refused by a run that did not live to
// close it. Its author may have paid another way since, so it must not land.
func dismissed(r *proposal.Review) bool {
	return r.IsSlip() && !r.Pull.Reopened && strings.HasPrefix(readNotices(r.Comments).verdict, refusalOf(r.Pull))
}

// deliver closes last, so that a run that dies is finished by the next.
func (w *sweep) deliver(ctx context.Context, number int, comments []string, closing forge.Reason) error {
	for _, comment := range comments {
		// Three quarters of the pace that the forge allows.
		if pace := w.Forge.Traits().PostsPerMinute; pace > 0 {
			if err := w.Sleep(ctx, time.Minute*4/3/time.Duration(pace)); err != nil {
				return err
			}
		}
		if err := w.hold(ctx); err != nil {
			return err
		}
		w.posts++
		w.lease.post(w.Now())
		// A locked conversation takes no comment, and can still be closed.
		if err := w.unlessRefused(w.Forge.Comment(ctx, number, comment)); err != nil {
			return err
		}
		w.logf("#%d is answered: %s", number, strings.TrimLeft(strings.Split(comment, "\n")[1], "#- "))
	}
	if closing == "" {
		return nil
	}
	if err := w.hold(ctx); err != nil {
		return err
	}
	return w.Forge.CloseIssue(ctx, number, closing)
}

func describeReceipt(r *proposal.Review, paid string) string {
	return fmt.Sprintf("### ✅ Landed\n\n%s is in the block %s.\n%s\nProposal id: `%s`\n", text.Code(r.Slip.Title()), r.Block, paid, r.Recorded)
}

// describeClosing ends a refusal. An issue can be edited between its block and
// its receipt, and its author must not then be led to pay again.
func describeClosing(earlier object.ID) string {
	if earlier.IsZero() {
		return "\nThis issue has changed nothing in the ledger, and is closed. An edit is no longer read.\n"
	}
	return fmt.Sprintf("\n**What this issue said before it was edited has landed**, in the block %s, and stands: do not send that again. Only the edit is refused.\n", earlier)
}

func describeWait(r *proposal.Review) string {
	return fmt.Sprintf("### ⏳ Waiting for an earlier slip\n\nIt spends the coin `%s`, which no block has made yet. "+
		"It lands with the slip that makes that coin, if that comes by %s. Close this issue to withdraw it.\n", r.Refusal.Coin, r.Deadline.UTC().Format(timeLayout))
}

func describeBinding(slip *txbody.Slip) string {
	if slip.Kind != txbody.SlipBind {
		return ""
	}
	return fmt.Sprintf("\nThe name `%s`, with its coins and any vote, now belongs to the account `%s` for good.\n", slip.From, slip.Account)
}
