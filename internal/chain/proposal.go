package chain

import (
	"errors"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// maxParents bounds the work of reading one merge in a proposal.
const maxParents = 8

// Judge reads the proposal at head, and judges it against a state: the tip's,
// or one that [ledger.Apply] made of it.
func (c *Chain) Judge(s *ledger.State, head object.ID, author ledger.Account, body string) (*ledger.Verdict, error) {
	b, err := c.Branch(head)
	if err != nil {
		return nil, err
	}
	p, err := c.ProposalOf(b)
	if err != nil {
		return nil, err
	}
	p.Author, p.Body = author, body
	v, err := ledger.Judge(s, p)
	if err == nil {
		if err := c.checkLine(s, b, v); err != nil {
			return nil, err
		}
	}
	if r := ledger.AsRefusal(err); r != nil && r.Rule == ledger.RuleSpent {
		if _, err := c.explainSpent(r, s); err != nil {
			return nil, err
		}
	}
	return v, err
}

// Proposal reads what a head would change. The caller adds the author and the
// body. A head that is too large or not well formed gives a refusal.
func (c *Chain) Proposal(head object.ID) (*ledger.Proposal, error) {
	b, err := c.Branch(head)
	if err != nil {
		return nil, err
	}
	return c.ProposalOf(b)
}

// ProposalOf is [Chain.Proposal] for a branch that is read already.
func (c *Chain) ProposalOf(b *Branch) (*ledger.Proposal, error) { return c.proposal(b, 1) }

// Merged reads a step as the proposal that it merged. The merge commit comes on
// top of what the judge had accepted, so the limits on reading are wider.
func (c *Chain) Merged(s *Step) (*ledger.Proposal, error) { return c.proposal(s.Branch, 4) }

func (c *Chain) proposal(b *Branch, slack int) (*ledger.Proposal, error) {
	if len(b.Commits) == 0 {
		return nil, ledger.Refuse(ledger.RuleEmpty, "the default branch has all its commits already")
	}
	for _, commit := range b.Commits {
		switch {
		case inspect.IsRoot(commit):
			return nil, ledger.Refuse(ledger.RuleAncestry, "its commit %s has no parent, and so brings a history that is not this ledger's", commit.ID.Short())
		case len(commit.Parents) > maxParents:
			return nil, ledger.Refuse(ledger.RuleTooLarge, "its commit %s has more than %d parents", commit.ID.Short(), maxParents)
		}
	}
	r := reader{Repo: c.Repo.Metered(slack * ledger.MaxTreeBytes), branch: b}
	p, err := r.read(slack)
	if err == nil {
		expect(c.Repo, p.Changes)
	}
	return p, refuseObjects(err)
}

// A reader reads one proposal, within one allowance of paths for all its commits.
type reader struct {
	Repo   *gitdb.Repo
	branch *Branch
	room   int
}

func (r *reader) read(slack int) (*ledger.Proposal, error) {
	base, err := r.Repo.Commit(r.branch.BuiltOn[0])
	if err != nil {
		return nil, err
	}
	head := r.branch.Commits[len(r.branch.Commits)-1]
	limit, err := r.pathLimit(base.Tree, head.Tree)
	if err != nil {
		return nil, err
	}
	r.room = slack * limit
	origin, err := r.Repo.Commit(r.branch.BuiltOn[len(r.branch.BuiltOn)-1])
	if err != nil {
		return nil, err
	}
	p := &ledger.Proposal{Base: base.Tree, Origin: origin.Tree, BuiltOn: r.branch.BuiltOn}
	for _, commit := range r.branch.Commits {
		changes, err := r.ownChanges(commit)
		if err != nil {
			return nil, err
		}
		p.Commits = append(p.Commits, ledger.Commit{ID: commit.ID, Message: commit.Message, Changes: changes})
	}
	if len(p.Commits) == 1 && len(head.Parents) == 1 {
		p.Changes = p.Commits[0].Changes
		return p, nil
	}
	p.Changes, err = r.Repo.Diff(base.Tree, head.Tree, limit)
	return p, err
}

func (r *reader) pathLimit(base, head object.ID) (int, error) {
	before, errBefore := r.Repo.Stat(base, ledger.PolicyPath)
	after, errAfter := r.Repo.Stat(head, ledger.PolicyPath)
	if before != after {
		return ledger.MaxPolicyPaths, errors.Join(errBefore, errAfter)
	}
	return ledger.MaxPaths, errors.Join(errBefore, errAfter)
}

// ownChanges returns what a commit has that none of its parents has. For a
// merge of main that is nothing, unless something was slipped into it.
func (r *reader) ownChanges(commit *gitdb.Commit) ([]object.Change, error) {
	// A merge differs least from the newest main that it holds.
	parents := slices.Clone(commit.Parents)
	for _, onMain := range r.branch.BuiltOn {
		if i := slices.Index(parents, onMain); i >= 0 {
			parents[0], parents[i] = parents[i], parents[0]
			break
		}
	}
	var changes []object.Change
	for i, id := range parents {
		parent, err := r.Repo.Commit(id)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			changes, err = r.Repo.Diff(parent.Tree, commit.Tree, r.room)
			r.room -= len(changes)
		} else {
			changes, err = r.unlike(parent.Tree, changes)
		}
		if err != nil {
			return nil, err
		}
	}
	return changes, nil
}

// unlike keeps the changes whose result a tree does not have.
func (r *reader) unlike(tree object.ID, changes []object.Change) ([]object.Change, error) {
	paths := make([]string, len(changes))
	for i, c := range changes {
		paths[i] = c.Path
	}
	files, err := r.Repo.StatAll(tree, paths)
	return slices.DeleteFunc(changes, func(c object.Change) bool { return files[c.Path] == c.New }), err
}

// CarriedBody returns the newest body in a proposal's commit messages. If none
// can be read it returns the newest message that tries, for the judge to explain.
func CarriedBody(p *ledger.Proposal) string {
	var attempt string
	for _, c := range slices.Backward(p.Commits) {
		if _, ok := ledger.PlainBody(c.Message); ok {
			return c.Message
		}
		if attempt == "" && strings.Contains(c.Message, "TX_VERSION:") {
			attempt = c.Message
		}
	}
	return attempt
}

// checkLine refuses a branch that would lead main's line astray. It is no rule
// of the audit, which takes a branch that has landed as it is.
func (c *Chain) checkLine(s *ledger.State, b *Branch, v *ledger.Verdict) error {
	for _, commit := range b.Commits {
		if repair, err := inspect.IsRepair(c.Repo, commit.ID); err != nil {
			return err
		} else if repair {
			return ledger.Refuse(ledger.RuleCommits, "its commit %s is a repair, and no proposal may carry one", commit.ID.Short())
		}
	}
	if !v.Workflows || !s.HasPolicy || !s.Policy.AutoMerge {
		return nil
	}
	// A maintainer lands this one, perhaps by a fast-forward.
	head := b.Commits[len(b.Commits)-1].ID
	fork, err := Fork(c.Repo, c.tip.id, head)
	if err != nil {
		return err
	}
	line, err := Line(c.Repo, head, fork)
	if err != nil {
		return err
	}
	for _, id := range line {
		if same, err := inspect.SameLedger(c.Repo, id, head); err != nil {
			return err
		} else if !same {
			return ledger.Refuse(ledger.RuleCommits, "its merges would put %s on the default branch's line, with other ledger files", id.Short())
		}
	}
	return nil
}
