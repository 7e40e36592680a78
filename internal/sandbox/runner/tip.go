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
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// startsAnswer is the condition of answer-tip's job, in which case does not matter.
func startsAnswer(e local.Event) bool {
	type text struct {
		Body string `json:"body"`
	}
	var payload struct {
		Issue   text `json:"issue"`
		Comment text `json:"comment"`
	}
	has := func(t text, words string) bool {
		return strings.Contains(strings.ToLower(t.Body), strings.ToLower(words))
	}
	switch {
	case e.Name == "issues" && e.Action == "closed":
		return json.Unmarshal(e.Payload, &payload) == nil && !has(payload.Issue, txbody.SlipMark)
	case e.Name == "issue_comment" && e.Action == "created":
		return json.Unmarshal(e.Payload, &payload) == nil && (has(payload.Comment, "/tip") || has(payload.Comment, "/bounty"))
	default:
		return false
	}
}

// answerTip plays the workflow that answers /tip and /bounty, which runs beside
// any other that the event starts.
func (r *Runner) answerTip(ctx context.Context, e local.Event) error {
	grants := r.grants(step.WorkflowTip)
	hasWorkflow := e.Repository == r.Repository || slices.Contains(r.Tipping, e.Repository)
	if grants == nil || !hasWorkflow || !startsAnswer(e) {
		return nil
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
