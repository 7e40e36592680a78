package github

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/text"
)

// query asks GraphQL, which has an allowance of its own. What is gone, or hidden
// from this token, is no error: it is null in the data.
func (c *Client) query(ctx context.Context, query string, variables map[string]any, data any) error {
	_, err := c.queryFields(ctx, query, variables, data)
	return err
}

// queryFields is like query, and also returns the fields at the top of the query
// that GitHub says do not exist.
func (c *Client) queryFields(
	ctx context.Context, query string, variables map[string]any, data any,
) (absent map[string]bool, err error) {
	// The API is at / on github.com, and at /api/v3/ beside /api/graphql elsewhere.
	req, err := c.api.NewRequest(http.MethodPost, "../graphql", map[string]any{"query": query, "variables": variables})
	if err != nil {
		return nil, err
	}
	answer := struct {
		Data   any `json:"data"`
		Errors []struct {
			Type    string `json:"type"`
			Message string `json:"message"`
			Path    []any  `json:"path"`
		} `json:"errors"`
	}{Data: data}
	if _, err := c.api.Do(ctx, req, &answer); err != nil {
		return nil, err
	}
	absent = map[string]bool{}
	for _, e := range answer.Errors {
		message := text.Cut(e.Message, rest.MaxMessage)
		switch e.Type {
		case "NOT_FOUND":
			if len(e.Path) == 1 {
				absent[fmt.Sprint(e.Path[0])] = true
			}
		case "FORBIDDEN":
		case "RATE_LIMITED", "RATE_LIMIT":
			return nil, fmt.Errorf("%w: %s", forge.ErrRateLimited, message)
		default:
			return nil, queryError(message)
		}
	}
	return absent, nil
}

// A queryError is GitHub's objection to a query that it has received.
type queryError string

func (e queryError) Error() string { return string(e) }

// A person is a User of GraphQL's, and is zero for any other kind of account.
type person struct {
	Login string `json:"login"`
	ID    int64  `json:"databaseId"`
}

const personFragment = " fragment person on User { login databaseId }"

// user returns the zero User for anyone who cannot sign in.
func (p person) user() forge.User {
	if p.ID == 0 || p.ID == ghostID || !rest.IsName(p.Login) {
		return forge.User{}
	}
	return forge.User(p)
}

var errUnanswered = fmt.Errorf("%w: it does not say whether some logins exist", forge.ErrRefused)

// Users returns the people who have these logins or these ids today, in one
// query for each 100, and at no cost in requests.
func (c *Client) Users(ctx context.Context, wanted []forge.User) ([]forge.User, error) {
	var found []forge.User
	var errRefused error
	for some := range slices.Chunk(wanted, pageSize) {
		people, err := c.queryPeople(ctx, some)
		if errors.Is(err, errUnanswered) {
			errRefused = err
		} else if err != nil {
			return nil, c.failed(err, "look up accounts")
		}
		for _, p := range people {
			if u := p.user(); u.ID != 0 && !slices.Contains(found, u) {
				found = append(found, u)
			}
		}
	}
	return found, c.failed(errRefused, "look up accounts")
}

// queryPeople makes one query. With errUnanswered, it returns what GitHub did answer.
func (c *Client) queryPeople(ctx context.Context, wanted []forge.User) (map[string]person, error) {
	// GraphQL finds an id only in a form that GitHub means to retire. The
	// logins then still find all who have not been renamed.
	var fields strings.Builder
	var byLogin []string
	for i, u := range wanted {
		if rest.IsName(u.Login) {
			field := fmt.Sprint("l", i)
			byLogin = append(byLogin, field)
			fmt.Fprintf(&fields, ` %s: user(login: %q) { ...person }`, field, u.Login)
		}
		if u.ID != 0 {
			node := base64.StdEncoding.EncodeToString(fmt.Append(nil, "04:User", u.ID))
			fmt.Fprintf(&fields, ` i%d: node(id: %q) { ...person }`, i, node)
		}
	}
	if fields.Len() == 0 {
		return nil, nil
	}
	var people map[string]person
	absent, err := c.queryFields(ctx, "query {"+fields.String()+" }"+personFragment, map[string]any{}, &people)
	if _, objects := errors.AsType[queryError](err); objects {
		return nil, fmt.Errorf("%w: %w", forge.ErrRefused, err)
	}
	if err != nil {
		return nil, err
	}
	for _, field := range byLogin {
		if people[field].ID == 0 && !absent[field] {
			return people, errUnanswered
		}
	}
	return people, nil
}

// closingQuery asks what last closed an issue. Where the keyword stood in a commit's
// message, that is the commit, and the pull request is the one that brought it.
const closingQuery = `query($owner: String!, $name: String!, $number: Int!) {
  repository(owner: $owner, name: $name) { issue(number: $number) {
    timelineItems(itemTypes: [CLOSED_EVENT], last: 1) { nodes { ... on ClosedEvent { closer {
      ...pull
      ... on Commit { associatedPullRequests(first: 1) { nodes { ...pull } } }
    } } } }
  } }
} fragment pull on PullRequest { url merged author { ...person } }` + personFragment

type closingPull struct {
	URL    string `json:"url"`
	Merged bool   `json:"merged"`
	Author person `json:"author"`
}

type closedEvent struct {
	Closer struct {
		closingPull
		Bringing struct {
			Nodes []closingPull `json:"nodes"`
		} `json:"associatedPullRequests"`
	} `json:"closer"`
}

// ClosingPull returns the merged pull request that last closed an issue.
func (c *Client) ClosingPull(ctx context.Context, issue int) (forge.Pull, bool, error) {
	var data struct {
		Repository struct {
			Issue struct {
				Timeline struct {
					Nodes []closedEvent `json:"nodes"`
				} `json:"timelineItems"`
			} `json:"issue"`
		} `json:"repository"`
	}
	variables := map[string]any{"owner": c.owner, "name": c.name, "number": issue}
	if err := c.query(ctx, closingQuery, variables, &data); err != nil {
		return forge.Pull{}, false, c.failed(err, "find what closed #%d", issue)
	}
	for _, event := range data.Repository.Issue.Timeline.Nodes {
		for _, pull := range append(event.Closer.Bringing.Nodes, event.Closer.closingPull) {
			if pull.Merged {
				return forge.Pull{URL: pull.URL, Author: pull.Author.user()}, true, nil
			}
		}
	}
	return forge.Pull{}, false, nil
}
