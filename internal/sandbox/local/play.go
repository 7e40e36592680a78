package local

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

var errDropped = errors.New("the connection was dropped")

// RoundTrip serves a request in this process, with no connection.
func (f *Forge) RoundTrip(r *http.Request) (resp *http.Response, err error) {
	served := r.Clone(r.Context())
	if served.Body == nil {
		served.Body = http.NoBody
	}
	defer served.Body.Close()
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	defer func() {
		if p := recover(); p == http.ErrAbortHandler { //nolint:errorlint // the very value that an Interruption panics with
			resp, err = nil, errDropped
		} else if p != nil {
			panic(p)
		}
	}()
	recorder := httptest.NewRecorder()
	f.ServeHTTP(recorder, served)
	resp = recorder.Result()
	resp.Request = r
	return resp, nil
}

// Sleep advances the forge's clock instead of waiting. It suits
// [rest.WithSleep].
func (f *Forge) Sleep(ctx context.Context, d time.Duration) error {
	f.Advance(d)
	return ctx.Err()
}

// Client returns the production client for a repository, connected in this
// process and sleeping on the forge's clock.
func (f *Forge) Client(token, repo string, options ...rest.Option) (*github.Client, error) {
	options = append([]rest.Option{rest.WithTransport(f), rest.WithSleep(f.Sleep)}, options...)
	return github.New(f.APIURL(), token, repo, options...)
}

// Merge presses the merge button as the token's owner. Like the other methods
// that stand for a click, it is one API request, and is not retried.
func (f *Forge) Merge(token, repo string, number int, method MergeMethod) error {
	return f.click(token, http.MethodPut, fmt.Sprintf("%s/pulls/%d/merge", repo, number), doc{"merge_method": method})
}

// UpdateBranch presses "Update branch", which merges the base into the head.
func (f *Forge) UpdateBranch(token, repo string, number int) error {
	return f.click(token, http.MethodPut, fmt.Sprintf("%s/pulls/%d/update-branch", repo, number), doc{})
}

// Reopen reopens a pull request.
func (f *Forge) Reopen(token, repo string, number int) error {
	return f.click(token, http.MethodPatch, fmt.Sprintf("%s/pulls/%d", repo, number), doc{"state": "open"})
}

// Retarget changes a pull request's base branch.
func (f *Forge) Retarget(token, repo string, number int, base string) error {
	return f.click(token, http.MethodPatch, fmt.Sprintf("%s/pulls/%d", repo, number), doc{"base": base})
}

// OpenDraft opens a pull request as a draft.
func (f *Forge) OpenDraft(token, repo string, p forge.NewPull) error {
	return f.click(token, http.MethodPost, repo+"/pulls", doc{
		"title": p.Title, "body": p.Body, "head": p.HeadOwner + ":" + p.HeadBranch, "base": p.BaseBranch, "draft": true,
	})
}

// EditComment replaces a comment's text. Advance the clock first, or the edit
// may not show in its times.
func (f *Forge) EditComment(token, repo string, id int64, body string) error {
	return f.click(token, http.MethodPatch, fmt.Sprintf("%s/issues/comments/%d", repo, id), doc{"body": body})
}

// DeleteComment deletes a comment.
func (f *Forge) DeleteComment(token, repo string, id int64) error {
	return f.click(token, http.MethodDelete, fmt.Sprintf("%s/issues/comments/%d", repo, id), nil)
}

func (f *Forge) click(token, method, path string, in doc) error {
	_, err := f.ask(token, method, path, in)
	return err
}

func (f *Forge) ask(token, method, path string, in doc) ([]byte, error) {
	var body []byte
	if in != nil {
		body = encode(in)
	}
	req, err := http.NewRequest(method, f.APIURL()+"/repos/"+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Authorization", "Bearer "+token)
	req.Header.Set("Content-Type", "application/json")
	resp, err := (&http.Client{Transport: f}).Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if err := rest.CheckAnswer(resp); err != nil {
		return nil, fmt.Errorf("%s %s: %w", method, path, err)
	}
	return io.ReadAll(resp.Body)
}

// Commit writes files to a branch as the web editor does, and returns the new
// commit. A nil content deletes its file. A new branch starts at the default
// branch. It is a push, through [Forge.UpdateRef].
func (f *Forge) Commit(token, repo, branch, message string, files map[string][]byte) (string, error) {
	var old, id string
	err := f.with(repo, func(r *repository) (err error) {
		me := f.signature(cmp.Or(f.caller(token).account, &account{ghost}))
		commit := githost.Commit{Author: me, Committer: me, Message: message}
		old = r.tip(branch)
		parent := cmp.Or(old, r.tip(r.defaultBranch))
		if parent != "" {
			commit.Parents = []string{parent}
		}
		if commit.Tree, err = r.git.Store.Edit(parent, files); err == nil {
			id, err = r.git.Store.WriteCommit(commit)
		}
		return err
	})
	if err != nil {
		return "", fmt.Errorf("commit to %s: %w", repo, err)
	}
	return id, f.UpdateRef(token, repo, heads+branch, old, id)
}
