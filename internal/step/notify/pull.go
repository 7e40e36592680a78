package step

import (
	"context"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// report makes the forge show a counted review, writing only what differs.
// The verdict's comment goes after the statuses, so that where there is such a
// comment there are statuses to compare with, and otherwise no need to ask.
func (s *Step) report(ctx context.Context, r *proposal.Review, state *ledger.State) error {
	if r.Expired(s.Now()) {
		return s.expire(ctx, r)
	}
	want := statuses(r)
	if r.Refusal != nil {
		s.logf("#%d is refused (%s): %s", r.Pull.Number, r.Refusal.Rule, r.Refusal.Message)
	} else {
		s.logf("#%d is valid (%s), %s", r.Pull.Number, r.Verdict.Title(), progress(r))
	}
	said := readNotices(r.Comments)
	var have []forge.Status
	if said.verdict != "" {
		var err error
		if have, err = s.Forge.Statuses(ctx, r.Pull.Head); err != nil {
			return err
		}
	}
	for _, status := range withdrawBlock(want, have, r) {
		if status.Description = s.Forge.Traits().Description(status.Description); !slices.Contains(have, status) {
			if err := s.Forge.SetStatus(ctx, r.Pull.Head, status); err != nil {
				return err
			}
		}
	}
	label := LabelValid
	if r.Refusal != nil {
		label = LabelInvalid
	}
	if err := s.setLabel(ctx, r.Pull, label); err != nil {
		return err
	}
	comments, err := s.missing(ctx, said, r, state)
	if err != nil {
		return err
	}
	for _, comment := range comments {
		if err := s.Forge.Comment(ctx, r.Pull.Number, comment); err != nil {
			return err
		}
	}
	return nil
}

// statuses returns what a review puts on its head. A status belongs to the
// commit, which two pull requests can share, so each names the one it is about.
func statuses(r *proposal.Review) []forge.Status {
	status := func(context string, state forge.State, format string, args ...any) forge.Status {
		return forge.Status{Context: context, State: state, Description: fmt.Sprintf("#%d: ", r.Pull.Number) + fmt.Sprintf(format, args...)}
	}
	if r.Refusal != nil {
		return []forge.Status{
			status(StatusValidate, forge.Failure, "%s: %s", r.Refusal.Rule, text.Line(r.Refusal.Message)),
			status(StatusConsensus, forge.Failure, "no vote counts while it is refused"),
		}
	}
	votes := forge.Pending
	if r.Approved() {
		votes = forge.Success
	}
	all := []forge.Status{
		status(StatusValidate, forge.Success, "a valid %s, proposal %.12s", r.Verdict.Kind, r.Verdict.ID.String()),
		status(StatusConsensus, votes, "%s", progress(r)),
	}
	if r.Policy.AutoMerge && r.Verdict.Workflows {
		all = append(all, status(StatusBlock, votes, "it changes CI files, so a maintainer merges it once it is approved"))
	}
	return all
}

// withdrawBlock turns off a merge button that an earlier review turned on.
func withdrawBlock(want, have []forge.Status, r *proposal.Review) []forge.Status {
	isBlock := func(s forge.Status) bool { return s.Context == StatusBlock }
	if r.Refusal != nil && slices.ContainsFunc(have, isBlock) {
		return append(want, forge.Status{Context: StatusBlock, State: forge.Failure, Description: fmt.Sprintf("#%d: it is refused", r.Pull.Number)})
	}
	return want
}

func progress(r *proposal.Review) string {
	line := fmt.Sprintf("%d of %s", len(r.Tally.Votes), text.Count(r.Ballot.Needed, "approval"))
	if r.Ballot.Needed == 0 {
		line = "no vote is needed"
	}
	if r.Pull.Draft {
		line += ", and still a draft"
	}
	if r.NeedsMaintainer() && !r.Deadline.IsZero() {
		// A status cannot run out by itself, and no step may run at that moment.
		line += "; not to be merged after " + r.Deadline.UTC().Format(timeLayout)
	}
	return line
}

// setLabel leaves a pull request with this one of our labels, or with none.
func (s *Step) setLabel(ctx context.Context, pull forge.Pull, label string) error {
	for _, other := range []string{LabelValid, LabelInvalid, LabelExpired} {
		if other != label && slices.Contains(pull.Labels, other) {
			if err := s.Forge.RemoveLabel(ctx, pull.Number, other); err != nil {
				return err
			}
		}
	}
	if label == "" || slices.Contains(pull.Labels, label) {
		return nil
	}
	// Someone may have deleted the label, and few tokens can make it anew.
	return s.unlessRefused(s.Forge.AddLabel(ctx, pull.Number, label))
}
