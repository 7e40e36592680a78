package github

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// Comment adds a comment. After [forge.ErrUncertain], look with Comments.
func (c *Client) Comment(ctx context.Context, number int, body string) error {
	err := c.Traits().CheckLengths("", body)
	if err == nil {
		_, _, err = c.api.Issues.CreateComment(rest.Once(ctx), c.owner, c.name, number, &gh.IssueComment{Body: &body})
	}
	return c.failed(err, "comment on #%d", number)
}

// Comments lists a conversation, oldest first. Past 100, a deletion between two
// pages can hide another comment until the next call.
//
// The two times of a comment can differ though nobody edited it. Such a comment
// is taken for edited unless GraphQL, which has an allowance of its own, says
// that it never was.
func (c *Client) Comments(ctx context.Context, number int) ([]forge.Comment, error) {
	raw, err := list(same, func(page gh.ListOptions) ([]*gh.IssueComment, *gh.Response, error) {
		return c.api.Issues.ListComments(ctx, c.owner, c.name, number, &gh.IssueListCommentsOptions{ListOptions: page})
	})
	if err != nil {
		return nil, c.failed(err, "list the comments of #%d", number)
	}
	var comments []forge.Comment
	doubted := map[string]int{} // where each is, by node id
	for i, m := range raw {
		comments = append(comments, c.toComment(m))
		if comments[i].Edited && m.GetNodeID() != "" {
			doubted[m.GetNodeID()] = i
		}
	}
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(doubted)), pageSize) {
		intact, err := c.neverEdited(ctx, ids)
		if err != nil {
			return nil, c.failed(err, "ask which comments of #%d were edited", number)
		}
		for _, id := range ids {
			comments[doubted[id]].Edited = !intact[id]
		}
	}
	return comments, nil
}

// toComment takes a comment for edited if its two times differ.
func (c *Client) toComment(m *gh.IssueComment) forge.Comment {
	author := toUser(m.GetUser())
	return forge.Comment{
		ID:      m.GetID(),
		Author:  author,
		ByBot:   c.Traits().IsBot(author),
		Body:    m.GetBody(),
		Created: m.GetCreatedAt().UTC(),
		Edited:  !m.GetUpdatedAt().Equal(m.GetCreatedAt()),
	}
}

const editsQuery = `query($ids: [ID!]!) { nodes(ids: $ids) { ... on IssueComment { id lastEditedAt } } }`

// neverEdited returns those of the comments for which GitHub says so in as many
// words. An outage is an error, so that it never looks like a lost vote.
func (c *Client) neverEdited(ctx context.Context, ids []string) (map[string]bool, error) {
	var data struct {
		Nodes []struct {
			ID           string          `json:"id"`
			LastEditedAt json.RawMessage `json:"lastEditedAt"`
		} `json:"nodes"`
	}
	if err := c.query(ctx, editsQuery, map[string]any{"ids": ids}, &data); errors.Is(err, forge.ErrRefused) || errors.Is(err, forge.ErrNotFound) {
		return nil, nil // as for a reader with no token
	} else if err != nil {
		return nil, err
	}
	intact := map[string]bool{}
	for _, node := range data.Nodes {
		intact[node.ID] = string(node.LastEditedAt) == "null"
	}
	return intact, nil
}
