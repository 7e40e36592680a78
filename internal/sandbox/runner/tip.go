package runner

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/tip"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

// answerTip plays the workflow that answers /tip, which runs beside any other
// that a comment starts.
func (r *Runner) answerTip(ctx context.Context, e local.Event) error {
	var payload struct {
		Comment struct {
			Body string `json:"body"`
		} `json:"comment"`
	}
	grants := r.grants(step.WorkflowTip)
	if e.Name != "issue_comment" || e.Action != "created" || grants == nil || e.Repository != r.Repository && !slices.Contains(r.Tipping, e.Repository) {
		return nil
	} else if err := json.Unmarshal(e.Payload, &payload); err != nil || !strings.Contains(strings.ToLower(payload.Comment.Body), "/tip") {
		return err
	}
	token, err := r.Forge.JobToken(e.Repository, grants)
	if err != nil {
		return err
	}
	defer r.Forge.Revoke(token)
	env, err := r.environment(e, token)
	if err == nil {
		jar := tip.Jar{Repository: r.Repository, ParseAmount: payout.ParseAmount}
		err = env.AnswerTip(ctx, r.log(step.WorkflowTip), jar, rest.WithSleep(r.Forge.Sleep))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", step.WorkflowTip, err)
	}
	return nil
}
