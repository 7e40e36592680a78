// Package local reads what proving and verifying need from this machine:
// repositories, key files, keyrings and kept tallies.
package local

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/zk"
)

const cureDamage = "if `git fsck` finds damage, clone the repository again"

// gitEnv has git show the commits as they are stored, and fetch none: a request
// at the time of a proof could point at the prover. [gitdb.Command] already
// turns replacement refs off.
var gitEnv = []string{"GIT_GRAFT_FILE=" + os.DevNull, "GIT_NO_LAZY_FETCH=1"}

// Gather reads the history of the heads, and returns its tally and evidence.
//
// Git reads the objects, since gitdb knows only SHA-1. Its list says which to
// read ahead, and is not trusted: package zk follows and hashes the commits.
func (s *Source) Gather(ctx context.Context, keyring zk.Keyring, progress zk.Progress) (*zk.Tally, []byte, error) {
	ctx, stop := context.WithCancel(ctx)
	h := &history{early: map[zk.ID][]byte{}}
	defer func() {
		stop()
		for _, b := range h.batches {
			_ = b.wait() // stopped, if it had not ended
		}
	}()
	for _, r := range s.repos {
		if len(r.heads) == 0 {
			continue
		}
		b, err := r.start(ctx)
		if err != nil {
			return nil, nil, err
		}
		h.batches, h.total = append(h.batches, b), h.total+b.left
	}
	t, evidence, err := zk.Gather(ctx, h, s.Heads, keyring, progress)
	if err != nil && ctx.Err() != nil {
		return nil, nil, ctx.Err()
	} else if hint.IsRefused(err) {
		// No proof was judged: it is this machine's copy that cannot serve.
		err = hint.With(errors.New(err.Error()), cureDamage)
	}
	return t, evidence, err
}

// A batch is a run of `git cat-file` over all the commits of one repository.
type batch struct {
	*repo
	out  *bufio.Reader
	left int
	wait func() error
}

func (r *repo) start(ctx context.Context) (*batch, error) {
	list, err := r.GitInput(ctx, strings.Join(r.heads, "\n")+"\n", "rev-list", "--max-count="+strconv.Itoa(zk.MaxCommits+1), "--stdin")
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot read the history in %s: %w", r.Dir, err), cureDamage)
	}
	b := &batch{repo: r, left: strings.Count(list, "\n") + 1}
	if b.left > zk.MaxCommits {
		return nil, hint.With(fmt.Errorf("the history in %s has more than the limit of %s commits", r.Dir, text.Number(zk.MaxCommits)), "choose an earlier head")
	}
	cmd := gitdb.Command(ctx, r.Dir, "cat-file", "--batch", "--buffer")
	cmd.Env, cmd.Stdin = append(cmd.Env, r.Env...), strings.NewReader(list+"\n")
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	b.out, b.wait = bufio.NewReaderSize(out, 64<<10), cmd.Wait
	return b, cmd.Start()
}

func (b *batch) next() (zk.ID, []byte, error) {
	b.left--
	line, err := b.out.ReadString('\n')
	id, length, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " commit ")
	size, notSize := strconv.Atoi(length)
	if err != nil || notSize != nil || size < 0 {
		return "", nil, hint.With(fmt.Errorf("git cannot read a commit in %s: %.100q", b.Dir, line), cureDamage)
	}
	if size > zk.MaxCommit {
		return "", nil, fmt.Errorf("the commit %s is larger than the limit of %s bytes", id, text.Number(zk.MaxCommit))
	}
	commit := make([]byte, size+len("\n"))
	if _, err := io.ReadFull(b.out, commit); err != nil {
		return "", nil, fmt.Errorf("git cannot read the commit %s in %s: %w", id, b.Dir, err)
	}
	return zk.ID(id), commit[:size], nil
}

// A history turns git's order into the one that is asked for.
type history struct {
	batches []*batch
	total   int
	early   map[zk.ID][]byte // read on the way to another
	held    int64            // bytes in early
}

func (h *history) Len() int { return h.total }

func (h *history) Commit(want zk.ID) ([]byte, error) {
	if commit, ok := h.early[want]; ok {
		delete(h.early, want)
		h.held -= int64(len(commit))
		return commit, nil
	}
	for _, b := range h.batches {
		for b.left > 0 {
			id, commit, err := b.next()
			if err != nil || id == want {
				return commit, err
			}
			h.held += int64(len(commit) - len(h.early[id]))
			if h.early[id] = commit; h.held > zk.MaxHistory {
				return nil, fmt.Errorf("the history is larger than the limit of %s bytes", text.Number(int64(zk.MaxHistory)))
			}
		}
	}
	for _, b := range h.batches {
		if b.shallow {
			return nil, hint.With(fmt.Errorf("the clone in %s is shallow, and lacks the commit %s", b.Dir, want), gitdb.CureShallow)
		}
	}
	return nil, hint.With(fmt.Errorf("git does not list the commit %s", want), cureDamage)
}
