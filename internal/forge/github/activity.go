package github

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
)

var _ forge.Activity = (*Client)(nil)

// maxPasses is how often a list is read in search of two readings that agree.
const maxPasses = 4

// MergesBetween implements [forge.Activity]. GitHub cannot filter by the time of
// a merge, so it reads every closed pull request that has changed since from.
func (c *Client) MergesBetween(
	ctx context.Context, from, to time.Time, progress func(read int),
) ([]forge.Merge, error) {
	listing := steadyListing[*gh.PullRequest]{
		fetch: func(page gh.ListOptions) ([]*gh.PullRequest, *gh.Response, error) {
			return c.api.PullRequests.List(ctx, c.owner, c.name, &gh.PullRequestListOptions{
				State:       "closed",
				Sort:        "updated",
				Direction:   "desc",
				ListOptions: page,
			})
		},
		past:     func(p *gh.PullRequest) bool { return p.GetUpdatedAt().Before(from) },
		wanted:   func(p *gh.PullRequest) bool { return forge.Between(p.GetMergedAt().Time, from, to) },
		progress: progress,
	}
	pulls, err := listing.read()
	if err != nil {
		return nil, c.failed(err, "list the merged pull requests")
	}
	var merges []forge.Merge
	for _, p := range pulls {
		pull := toPull(p)
		merges = append(merges, forge.Merge{
			ID:     p.GetID(),
			Number: pull.Number,
			Author: pull.Author,
			Labels: pull.Labels,
			Merged: p.GetMergedAt().UTC(),
		})
	}
	return merges, nil
}

// CommentsBetween implements [forge.Activity]. Where a comment's two times differ,
// GraphQL must say whether it was edited, and that takes a token.
func (c *Client) CommentsBetween(
	ctx context.Context, from, to time.Time, progress func(read int),
) ([]forge.LinkedComment, error) {
	// GitHub lists what changed after this time, and counts in seconds.
	since := from.Add(-time.Second).UTC()
	listing := steadyListing[*gh.IssueComment]{
		fetch: func(page gh.ListOptions) ([]*gh.IssueComment, *gh.Response, error) {
			const everyThread = 0
			return c.api.Issues.ListComments(ctx, c.owner, c.name, everyThread, &gh.IssueListCommentsOptions{
				Sort:        new("created"),
				Direction:   new("asc"),
				Since:       &since,
				ListOptions: page,
			})
		},
		past:     func(m *gh.IssueComment) bool { return !m.GetCreatedAt().Before(to) },
		wanted:   func(m *gh.IssueComment) bool { return forge.Between(m.GetCreatedAt().Time, from, to) },
		progress: progress,
	}
	raw, err := listing.read()
	if err != nil {
		return nil, c.failed(err, "list the comments")
	}

	var comments []forge.LinkedComment
	doubted := map[string]int{} // where each is, by node id
	for i, m := range raw {
		comments = append(comments, forge.LinkedComment{Comment: c.toComment(m), URL: m.GetHTMLURL()})
		if comments[i].Edited {
			doubted[m.GetNodeID()] = i
		}
	}
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(doubted)), pageSize) {
		intact, err := c.neverEdited(ctx, ids)
		if err == nil && !hasAll(intact, ids) {
			err = errors.New("GitHub does not say for all of them; check that the token may read them, and try again")
		}
		if err != nil {
			return nil, c.failed(err, "ask which comments were edited")
		}
		for _, id := range ids {
			comments[doubted[id]].Edited = !intact[id]
		}
	}
	return comments, nil
}

func hasAll(answers map[string]bool, ids []string) bool {
	for _, id := range ids {
		if _, answered := answers[id]; !answered {
			return false
		}
	}
	return true
}

// A steadyListing is a list of which no entry may be missed.
//
// GitHub pages by position. An entry that is deleted or moves between two pages
// can hide another, and no answer shows it. So a list of several pages is read
// until two readings in a row have the same entries.
type steadyListing[T interface{ GetID() int64 }] struct {
	fetch func(gh.ListOptions) ([]T, *gh.Response, error)
	// past is true for an entry if neither it nor any later one is wanted.
	past     func(T) bool
	wanted   func(T) bool
	progress func(read int)
}

// read returns the wanted entries, each once, in the order of their ids.
func (l steadyListing[T]) read() ([]T, error) {
	var lastIDs []int64
	for pass := range maxPasses {
		byID, pages, err := l.readOnce()
		if err != nil {
			return nil, err
		}
		ids := slices.Sorted(maps.Keys(byID))
		if pages == 1 || pass > 0 && slices.Equal(ids, lastIDs) {
			entries := make([]T, len(ids))
			for i, id := range ids {
				entries[i] = byID[id]
			}
			return entries, nil
		}
		lastIDs = ids
	}
	return nil, forge.ErrUnsteady
}

func (l steadyListing[T]) readOnce() (byID map[int64]T, pages int, err error) {
	read := 0
	entries, err := listUntil(l.past, same, func(page gh.ListOptions) ([]T, *gh.Response, error) {
		entries, resp, err := l.fetch(page)
		if err != nil {
			return nil, nil, err
		}
		// At its last page, listUntil would return the part that it has.
		if page.Page == maxPages && resp.NextPage != 0 {
			return nil, nil, fmt.Errorf("the list has over %d entries, the most that is read", pageSize*maxPages)
		}
		pages++
		read += len(entries)
		l.progress(read)
		return entries, resp, nil
	})
	byID = map[int64]T{}
	for _, entry := range entries {
		if l.wanted(entry) {
			byID[entry.GetID()] = entry
		}
	}
	return byID, pages, err
}
