package reply

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/tip"
)

// maxClosedIssues bounds the issues that one sweep looks at for bounties.
const maxClosedIssues = 20

// closingPauses part the looks at an issue that the forge has yet to close.
var closingPauses = []time.Duration{2 * time.Second, 8 * time.Second}

// TellArbiters does the work of answer-tip for the issues that some pull requests
// of this sweep say that they close. A sweep's own push starts no workflow.
func (r *Replier) TellArbiters(ctx context.Context, landed []*proposal.Status) error {
	s := r.sweep.Step
	atTip, err := r.sweep.View.Chain.State()
	if err != nil || !atTip.Policy.PaysByID() || s.Forge.Traits().BotPushStartsRuns {
		return err
	}
	// Whether the text means this repository is left to the forge, which closes the issue or does not.
	var numbers []int
	for _, pull := range landed {
		for _, named := range forge.ClosedBy(pull.Body) {
			if len(numbers) < maxClosedIssues && !slices.Contains(numbers, named.Number) {
				numbers = append(numbers, named.Number)
			}
		}
	}

	pauses := closingPauses
	for len(numbers) > 0 && r.sweep.Budget.Allows(budget.Receipts) {
		err := tip.TellArbiters(ctx, s, r.sweep.View.Chain, numbers[0])
		stillOpen := errors.Is(err, tip.ErrStillOpen)
		if stillOpen && len(pauses) > 0 {
			if err := s.Sleep(ctx, pauses[0]); err != nil {
				return err
			}
			pauses = pauses[1:]
			continue
		}
		if err := s.Poster().UnlessRefused(err); err != nil && !stillOpen {
			return err
		}
		numbers = numbers[1:]
	}
	return nil
}
