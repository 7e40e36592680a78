package step

import (
	"context"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// fetchPatience is how long a step waits for the heads of pull requests.
const fetchPatience = 2 * time.Minute

// MainRef returns the ref of the default branch. [Step.Load] must have been called.
func (s *Step) MainRef() string { return "refs/heads/" + s.Branch }

// Load fetches main as it is now. It also returns where main and some other refs
// are, which takes no further call. After a failed history, the chain may have no
// state that can be read.
func (s *Step) Load(ctx context.Context, others ...string) (*chain.Chain, map[string]object.ID, error) {
	if s.Branch == "" {
		repo, err := s.Forge.Repository(ctx)
		if err != nil {
			return nil, nil, err
		}
		s.Branch = repo.DefaultBranch
	}
	refs, err := s.Remote.Refs(ctx, append(others, s.MainRef())...)
	if err != nil {
		return nil, nil, err
	}
	tip, ok := refs[s.MainRef()]
	if !ok {
		return nil, nil, fmt.Errorf("the forge has no branch %s", s.Branch)
	}
	if err := s.Remote.Fetch(ctx, tip); err != nil {
		return nil, nil, err
	}
	c, err := chain.At(s.Repo, tip)
	return c, refs, err
}

// Tip fetches main, and returns its last commit if that holds a ledger.
func (s *Step) Tip(ctx context.Context) (object.ID, error) {
	c, _, err := s.Load(ctx)
	if err != nil {
		return object.ID{}, err
	}
	if _, err := c.State(); err != nil {
		return object.ID{}, err
	}
	return c.Tip(), nil
}

// FetchHeads brings in the heads of pull requests. It tries them together, and
// then one by one, so that a head that cannot be had holds up no other. Judging
// such a pull request then gives an error.
func (s *Step) FetchHeads(ctx context.Context, pulls []proposal.Proposal) {
	var heads []object.ID
	for _, p := range pulls {
		if head, err := object.ParseID(p.Head); err == nil {
			heads = append(heads, head)
		}
	}
	together, cancel := context.WithTimeout(ctx, fetchPatience)
	defer cancel()
	if s.Remote.Fetch(together, heads...) == nil {
		return
	}
	apart, cancel := context.WithTimeout(ctx, fetchPatience)
	defer cancel()
	for _, head := range heads {
		one, cancel := context.WithTimeout(apart, fetchPatience/8)
		if err := s.Remote.Fetch(one, head); err != nil {
			s.Logf("cannot fetch %s: %v", head.Short(), err)
		}
		cancel()
	}
}
