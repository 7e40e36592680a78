package round

import (
	"context"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Source says what happened in a period. Each list is whole or an error, and may have any order.
type Source interface {
	// Merges lists the pull requests that were merged in a repository of the ledger's forge.
	Merges(ctx context.Context, repository string, period Period) ([]forge.Merge, error)
	// Comments lists the comments that were written in a repository of the ledger's forge.
	Comments(ctx context.Context, repository string, period Period) ([]forge.LinkedComment, error)
	// Commits lists the commits that reached a branch of the clone in a folder, less the merges.
	Commits(ctx context.Context, folder, branch string, period Period) ([]Commit, error)
	// Accounts returns the people who have these logins today, and leaves out a login that nobody has.
	Accounts(ctx context.Context, logins []string) ([]forge.User, error)
}

// A Commit is a commit of a repository that the plan names.
type Commit struct {
	// ID is its hash, in hex.
	ID string
	// Author is an e-mail address, as the commit gives it.
	Author string
}

// Listings are all that a round needs to know of the world.
type Listings struct {
	// Merges has the pull requests of each repository.
	Merges   map[string][]forge.Merge
	Comments []forge.LinkedComment
	Commits  []Commit
	// Accounts has today's account of each folded login, and the zero User if nobody has it.
	Accounts map[string]forge.User
}

// Gather asks a source for all that [Round.List] needs. Any error ends it.
func (r Round) Gather(ctx context.Context, source Source) (*Listings, error) {
	l := &Listings{Merges: map[string][]forge.Merge{}, Accounts: map[string]forge.User{}}
	for _, repository := range r.Plan.Merged.Repositories {
		merges, err := source.Merges(ctx, repository, r.Period)
		if err != nil {
			return nil, err
		}
		l.Merges[repository] = merges
		for _, m := range merges {
			l.learn(m.Author)
		}
	}
	for _, repository := range r.Plan.Thanks.Repositories {
		comments, err := source.Comments(ctx, repository, r.Period)
		if err != nil {
			return nil, err
		}
		l.Comments = append(l.Comments, comments...)
		for _, c := range comments {
			l.learn(c.Author)
		}
	}
	for _, folder := range r.Plan.Commits.Repositories {
		commits, err := source.Commits(ctx, folder, r.Plan.Commits.Branch, r.Period)
		if err != nil {
			return nil, err
		}
		l.Commits = append(l.Commits, commits...)
	}
	if !r.Ledger.Policy.HasForge() {
		return l, nil
	}

	// A login can lead to an older name on the ledger, which is then looked up in its turn.
	for {
		logins := r.unknownLogins(l)
		if len(logins) == 0 {
			return l, nil
		}
		users, err := source.Accounts(ctx, logins)
		if err != nil {
			return nil, err
		}
		for _, login := range logins {
			l.Accounts[login] = forge.User{}
		}
		for _, u := range users {
			l.learn(u)
		}
	}
}

// learn notes an account. Listings give today's logins, so their authors cost no request.
func (l *Listings) learn(u forge.User) {
	if u.Login != "" {
		l.Accounts[ledger.Fold(u.Login)] = u
	}
}

// unknownLogins returns the folded logins on which the list depends, and that
// have not been looked up. A stranger's comment adds none.
func (r Round) unknownLogins(l *Listings) []string {
	var names []string
	for _, s := range r.stipends() {
		names = append(names, s.Name)
	}
	for _, c := range l.Commits {
		names = append(names, r.Plan.Commits.nameOf(c))
	}
	for _, c := range l.Comments {
		for _, line := range r.readThanks(c) {
			names = append(names, line.logins...)
		}
	}
	for _, u := range l.Accounts {
		name, _ := r.Ledger.Identify(ledger.Account(u)) // an account that the ledger refuses has no name
		names = append(names, name)
	}

	unknown := map[string]bool{}
	for _, name := range names {
		_, known := l.Accounts[ledger.Fold(name)]
		if !known && name != "" && !utxo.IsFund(name) {
			unknown[ledger.Fold(name)] = true
		}
	}
	return slices.Sorted(maps.Keys(unknown))
}
