package notify

import (
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// planVerdict shows that a pull request is valid or refused, and how its vote stands.
func planVerdict(f Facts, said conversation) Plan {
	s := f.Status
	label := LabelValid
	if s.Refusal != nil {
		label = LabelInvalid
	}
	plan := Label(s.Proposal, label)
	for _, status := range commitStatuses(s, f.Shown) {
		status.Description = f.Traits.Description(status.Description)
		if !slices.Contains(f.Shown, status) {
			plan.Statuses = append(plan.Statuses, status)
		}
	}
	plan.Comments = verdictComments(f, said)
	if f.Rejection != nil {
		plan.Comments = append(plan.Comments, Rejected(s, f.Rejection).Comments...)
	}
	return plan
}

// planExpiry closes a transfer whose time is up. It also turns the merge button
// off, since a commit status outlasts a reopening.
func planExpiry(s *proposal.Status, said conversation) Plan {
	plan := Label(s.Proposal, LabelExpired)
	plan.Statuses = []forge.Status{commitStatus(s, StatusConsensus, forge.Failure, "it expired at "+deadline(s))}
	plan.Comments = said.once(marker(aboutExpiry), describeExpiry(s))
	plan.Close = forge.NotPlanned
	return plan
}

// Label returns the plan that leaves a pull request with one of the bot's
// labels, or with none of them if label is empty.
func Label(p proposal.Proposal, label string) Plan {
	var plan Plan
	for _, other := range []string{LabelValid, LabelInvalid, LabelExpired} {
		if other != label && slices.Contains(p.Labels, other) {
			plan.RemoveLabels = append(plan.RemoveLabels, other)
		}
	}
	if !slices.Contains(p.Labels, label) {
		plan.AddLabel = label
	}
	return plan
}

// commitStatuses returns all that the head of a pull request should have.
func commitStatuses(s *proposal.Status, shown []forge.Status) []forge.Status {
	if s.Refusal != nil {
		why := fmt.Sprintf("%s: %s", s.Refusal.Rule, text.Line(s.Refusal.Message))
		statuses := []forge.Status{
			commitStatus(s, StatusValidate, forge.Failure, why),
			commitStatus(s, StatusConsensus, forge.Failure, "no vote counts while it is refused"),
		}
		// An earlier verdict may have turned the merge button on.
		if slices.ContainsFunc(shown, func(status forge.Status) bool { return status.Context == StatusBlock }) {
			statuses = append(statuses, commitStatus(s, StatusBlock, forge.Failure, "it is refused"))
		}
		return statuses
	}

	votes := forge.Pending
	if s.Approved() {
		votes = forge.Success
	}
	what := fmt.Sprintf("a valid %s, proposal %.12s", s.Verdict.Kind, s.Verdict.ID.String())
	statuses := []forge.Status{
		commitStatus(s, StatusValidate, forge.Success, what),
		commitStatus(s, StatusConsensus, votes, progress(s)),
	}
	if s.Policy.AutoMerge && s.Verdict.Workflows {
		const why = "it changes CI files, so a maintainer merges it once it is approved"
		statuses = append(statuses, commitStatus(s, StatusBlock, votes, why))
	}
	return statuses
}

// commitStatus names the pull request, since a status belongs to a commit, which two can share.
func commitStatus(s *proposal.Status, name string, state forge.State, description string) forge.Status {
	return forge.Status{Context: name, State: state, Description: fmt.Sprintf("#%d: %s", s.Number, description)}
}

// progress says how far the vote on a valid pull request has come.
func progress(s *proposal.Status) string {
	line := fmt.Sprintf("%d of %s", len(s.Tally.Votes), text.Count(s.Ballot.Needed, "approval"))
	if s.Ballot.Needed == 0 {
		line = "no vote is needed"
	}
	if s.Draft {
		line += ", and still a draft"
	}
	if s.NeedsMaintainer() && !s.Deadline.IsZero() {
		// A status cannot run out by itself, and no step may run at that moment.
		line += "; not to be merged after " + deadline(s)
	}
	return line
}

// Summary returns the verdict on a pull request as a job's summary shows it. It mentions no voter.
func Summary(f Facts) string {
	if f.reply() == replyExpiry {
		return describeExpiry(f.Status)
	}
	return describe(f.Status, f.State, nil)
}

// LogLine returns the verdict on a pull request in one line.
func LogLine(f Facts) string {
	s := f.Status
	switch {
	case f.reply() == replyExpiry:
		return fmt.Sprintf("#%d expired at %s, and is closed", s.Number, deadline(s))
	case s.Refusal != nil:
		return fmt.Sprintf("#%d is refused (%s): %s", s.Number, s.Refusal.Rule, s.Refusal.Message)
	default:
		return fmt.Sprintf("#%d is valid (%s), %s", s.Number, s.Verdict.Title(), progress(s))
	}
}

func describeExpiry(s *proposal.Status) string {
	return fmt.Sprintf("### ⌛ Expired\n\n"+
		"This transfer had not landed by %s, %s after it was opened, and now never will. "+
		"It has moved no coins. To pay all the same, run `gitcoin send` again.\n",
		deadline(s), text.Count(s.Policy.ExpiryHours, "hour"))
}

// Unmerged returns the plan that says why a pull request which has landed was closed, and not merged.
func Unmerged(block object.ID, traits forge.Traits) Plan {
	comment := fmt.Sprintf("%s\n### ✅ Landed\n\n"+
		"The ledger holds this as of %s. %s did not mark it as merged, so it is closed.\n",
		marker(aboutLanded), block, traits.Name)
	return Plan{Comments: []string{comment}}
}
