package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/round"
)

// Commits implements [round.Source].
//
// A commit belongs to the period in which it reached the branch. So work that is
// written in March and merged in April is paid in April. Git records no such
// time, so this goes by first parents, and is right only while the branch keeps its own.
func (s Source) Commits(ctx context.Context, folder, branch string, period round.Period) ([]round.Commit, error) {
	repo, err := s.openClone(ctx, folder)
	if err != nil {
		return nil, fmt.Errorf("the repository %s: %w", folder, err)
	}
	defer repo.Close()
	commits, err := commitsIn(ctx, repo, branch, period)
	if err != nil {
		return nil, fmt.Errorf("the repository %s: %w", folder, err)
	}
	return commits, nil
}

// openClone opens the whole repository whose top is a folder.
func (s Source) openClone(ctx context.Context, folder string) (*gitdb.Repo, error) {
	dir := filepath.FromSlash(folder)
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(cmp.Or(s.Ledger.Clone.WorkTree, s.Ledger.Clone.GitDir), dir)
	}
	repo, err := gitdb.Open(ctx, dir)
	if err != nil {
		return nil, hint.With(err, "clone it to %s", dir)
	}
	if err := s.checkClone(ctx, repo); err != nil {
		return nil, errors.Join(err, repo.Close())
	}
	return repo, nil
}

func (s Source) checkClone(ctx context.Context, repo *gitdb.Repo) error {
	// Git would take any folder for the repository above it.
	below, err := repo.Git(ctx, "rev-parse", "--show-prefix")
	if err != nil {
		return err
	}
	if below != "" {
		return hint.With(errors.New("it is only a folder of another repository"), "name the top of a clone")
	}
	// A ledger's files could make up a repository, with a stranger's commands in its settings.
	own := s.Ledger.Clone
	within, err := filepath.Rel(own.WorkTree, repo.CommonDir)
	if own.WorkTree != "" && err == nil && filepath.IsLocal(within) && repo.CommonDir != own.CommonDir {
		return hint.With(errors.New("it is inside the ledger's folder"), "keep the clone beside the ledger's")
	}
	if repo.Shallow {
		return hint.With(errors.New("it is a shallow clone, which may lack commits"), "%s", gitdb.CureShallow)
	}
	return nil
}

func commitsIn(ctx context.Context, repo *gitdb.Repo, branch string, period round.Period) ([]round.Commit, error) {
	tip, err := repo.Resolve(ctx, branch)
	if err != nil {
		return nil, err
	}
	last, err := lastBefore(ctx, repo, tip.String(), period.End())
	if err != nil || last == "" {
		return nil, err
	}
	earlier, err := lastBefore(ctx, repo, last, period.Start())
	if err != nil {
		return nil, err
	}
	const mark = "author "
	args := []string{"rev-list", "--no-merges", "--encoding=UTF-8", "--format=" + mark + "%H %ae", last}
	if earlier != "" {
		args = append(args, "^"+earlier)
	}
	out, err := repo.Git(ctx, append(args, "--")...)
	if err != nil {
		return nil, err
	}
	var commits []round.Commit
	for line := range strings.SplitSeq(out, "\n") {
		if rest, ok := strings.CutPrefix(line, mark); ok {
			id, author, _ := strings.Cut(rest, " ")
			commits = append(commits, round.Commit{ID: id, Author: author})
		}
	}
	return commits, nil
}

// lastBefore returns where a branch stood just before a time, or "" if it had no commit yet.
func lastBefore(ctx context.Context, repo *gitdb.Repo, tip string, t time.Time) (string, error) {
	newest := fmt.Sprintf("--min-age=%d", t.Unix()-1)
	return repo.Git(ctx, "rev-list", "--first-parent", "--max-count=1", newest, tip, "--")
}
