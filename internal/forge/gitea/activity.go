package gitea

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"time"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
)

var _ forge.Activity = (*Client)(nil)

// maxPasses is how often a list is read in search of a reading during which it did not change.
const maxPasses = 3

// MergesBetween implements [forge.Activity]. It reads pull requests as issues,
// since only that list has a filter by time, and says which were imported.
func (c *Client) MergesBetween(
	ctx context.Context, from, to time.Time, progress func(read int),
) ([]forge.Merge, error) {
	listing := countedListing[sdk.Issue]{
		fetch: func(page sdk.ListOptions) ([]*sdk.Issue, *sdk.Response, error) {
			return c.api(ctx).ListRepoIssues(c.owner, c.name, sdk.ListIssueOption{
				State:       sdk.StateClosed,
				Type:        sdk.IssueTypePull,
				Since:       from.UTC(),
				ListOptions: page,
			})
		},
		id:       func(i *sdk.Issue) int64 { return i.ID },
		progress: progress,
	}
	issues, err := listing.read()
	if err != nil {
		return nil, c.failed(err, "list the merged pull requests")
	}
	var merges []forge.Merge
	for _, i := range issues {
		if i.PullRequest == nil || !forge.Between(toTime(i.PullRequest.Merged), from, to) {
			continue
		}
		issue := toIssue(i)
		merges = append(merges, forge.Merge{
			ID:     i.ID,
			Number: issue.Number,
			Author: issue.Author,
			Labels: issue.Labels,
			Merged: toTime(i.PullRequest.Merged),
		})
	}
	return merges, nil
}

// CommentsBetween implements [forge.Activity]. The server filters by the time of
// the last change, so a comment that was edited after the span is left out.
func (c *Client) CommentsBetween(
	ctx context.Context, from, to time.Time, progress func(read int),
) ([]forge.LinkedComment, error) {
	listing := countedListing[sdk.Comment]{
		fetch: func(page sdk.ListOptions) ([]*sdk.Comment, *sdk.Response, error) {
			return c.api(ctx).ListRepoIssueComments(c.owner, c.name, sdk.ListIssueCommentOptions{
				Since:       from.UTC(),
				Before:      to.UTC(),
				ListOptions: page,
			})
		},
		id:       func(m *sdk.Comment) int64 { return m.ID },
		progress: progress,
	}
	raw, err := listing.read()
	if err != nil {
		return nil, c.failed(err, "list the comments")
	}
	var comments []forge.LinkedComment
	for _, m := range raw {
		if forge.Between(m.Created, from, to) {
			comments = append(comments, forge.LinkedComment{Comment: c.toComment(m), URL: m.HTMLURL})
		}
	}
	return comments, nil
}

// A countedListing is a list of which no entry may be missed.
//
// The server pages by position, so an entry that goes between two pages can hide
// another. But each page says how long the list is. A reading is whole if all its
// pages give one length, and it has that many different entries.
type countedListing[T any] struct {
	fetch    func(sdk.ListOptions) ([]*T, *sdk.Response, error)
	id       func(*T) int64
	progress func(read int)
}

// read returns each entry once, in the order of their ids.
func (l countedListing[T]) read() ([]*T, error) {
	for range maxPasses {
		entries, err := l.readOnce()
		if !errors.Is(err, forge.ErrUnsteady) {
			return entries, err
		}
	}
	return nil, forge.ErrUnsteady
}

func (l countedListing[T]) readOnce() ([]*T, error) {
	length := 0
	read := 0
	more := func(_ http.Header, read int) bool { return read < length }
	entries, err := listWhile(more, func(page sdk.ListOptions) ([]*T, *sdk.Response, error) {
		entries, resp, err := l.fetch(page)
		if err != nil {
			return nil, nil, err
		}
		total, err := strconv.Atoi(resp.Header.Get("X-Total-Count"))
		if err != nil {
			return nil, nil, errors.New("the answer does not say how long the list is; a proxy may drop X-Total-Count")
		}
		if page.Page == 1 {
			length = total
		}
		if total != length || len(entries) == 0 && read < length {
			return nil, nil, forge.ErrUnsteady
		}
		read += len(entries)
		l.progress(read)
		return entries, resp, nil
	})
	if err != nil {
		return nil, err
	}
	byID := map[int64]*T{}
	for _, entry := range entries {
		byID[l.id(entry)] = entry
	}
	if len(byID) != length {
		return nil, forge.ErrUnsteady
	}
	sorted := make([]*T, 0, length)
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		sorted = append(sorted, byID[id])
	}
	return sorted, nil
}
