package queue

import (
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step/notify"
)

// checkPayees refuses the slips of rules 2 that pay a name which nobody could
// claim. A wallet in a browser cannot ask the forge, so the sweep does.
//
// It returns the turns that have a verdict. If the forge cannot be asked, a slip
// that needs the answer is left unjudged, and holds up no other.
func (q *Queue) checkPayees(ctx context.Context, r *ledger.Registers, turns []Turn) []Turn {
	newcomers := map[int][]string{}
	var names []string
	for _, t := range turns {
		if t.IsSlip() && !t.Noted && t.CouldLand() {
			newcomers[t.Number] = notify.Newcomers(r, t.Slip)
			names = append(names, newcomers[t.Number]...)
		}
	}
	if len(names) == 0 {
		return turns
	}
	if q.errLookUp == nil {
		_, q.errLookUp = q.sweep.Paced.LookUp(ctx, r, names)
	}

	var judged []Turn
	for _, t := range turns {
		if len(newcomers[t.Number]) > 0 && q.errLookUp != nil {
			q.unjudged[t.Number] = fmt.Errorf("cannot check whom #%d pays: %w", t.Number, q.errLookUp)
			q.PutOff(Later)
			continue
		}
		if refusal := q.refusePayees(r, newcomers[t.Number]); refusal != nil {
			t.Refuse(refusal)
		}
		judged = append(judged, t)
	}
	return judged
}

// refusePayees returns the refusal of the first name that nobody could claim, or nil.
func (q *Queue) refusePayees(r *ledger.Registers, names []string) *ledger.Refusal {
	for _, name := range names {
		account, answered := q.sweep.Paced.Account(name)
		if !answered {
			continue
		}
		if refusal := notify.RefusePayee(r, name, account, q.sweep.Step.Forge.Traits()); refusal != nil {
			return refusal
		}
	}
	return nil
}
